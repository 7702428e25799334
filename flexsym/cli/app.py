"""The command line. Each command imports what it needs when it runs, so that --help never loads SymPy."""

import os
import sys
import warnings
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from flexsym import __version__
from flexsym.core.errors import FlexsymError, InputError, InputWarning

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)

_CLOSED_PIPE = 141  # as a shell reports a program whose reader has gone

Json = Annotated[bool, Option("--json", help="Print JSON.")]
Assume = Annotated[list[str] | None, Option("--assume", metavar="A", help="An assumption, such as '0 < D < P'.")]
Effort = Annotated[float, Option(help="Scales the work that a proof may take.")]
Timeout = Annotated[float | None, Option(metavar="SECONDS", help="Stops a stuck claim, which is then undecided.")]
ProofFile = Annotated[Path | None, Option("--proof", metavar="FILE", help="Save the proofs, for `flexsym verify`.")]
Explain = Annotated[bool, Option("--explain", help="Show each proof as numbered steps, or the goal that stayed open.")]
ModelName = Annotated[str, Argument(metavar="MODEL", help="A model, as `flexsym list` names it, or a draft.")]
Values = Annotated[list[str] | None, Argument(metavar="[NAME=VALUE]...", help="Parameter values.")]
Example = Annotated[int | None, Option(metavar="N", help="Start from the model's Nth data set.")]
Certify = Annotated[bool, Option("--certify", help="Prove bounds on the global optimum.")]
Sensitivity = Annotated[bool, Option("--sensitivity", help="The optimum's derivative in each parameter.")]
Objective = Annotated[str | None, Option(metavar="NAME", help="The quantity of a draft that is optimised.")]
Over = Annotated[str | None, Option(metavar="NAMES", help="Its decisions, such as Q,n.")]
Maximise = Annotated[bool | None, Option("--maximise/--minimise", help="Its sense.", show_default=False)]


def _version(wanted: bool) -> None:
    if wanted:
        print(f"flexsym {__version__}")
        raise typer.Exit


@app.callback()
def _(
    version: Annotated[bool, Option("--version", callback=_version, is_eager=True, help="Print the version.")] = False,
) -> None:
    """Audit the mathematics of papers on flexible production rates, and solve their models."""


@app.command("list")
def list_(
    papers: Annotated[list[str] | None, Argument(metavar="[PAPER | FILE]...")] = None,
    as_json: Json = False,
    objective: Objective = None,
    over: Over = None,
    maximise: Maximise = None,
) -> None:
    """Show the models of the papers or of a draft, with each parameter's meaning and range."""
    from flexsym.cli.solving import list_papers

    list_papers(papers or [], as_json, {"objective": objective, "over": over, "maximise": maximise})


@app.command()
def audit(
    subjects: Annotated[
        list[str] | None,
        Argument(metavar="[PAPER | FILE]...", help="Papers or manuscripts; every installed paper if left out."),
    ] = None,
    assume: Assume = None,
    strict: Annotated[
        bool,
        Option(
            "--strict",
            help="Exit with 1 on a fault. Exit with 3 if a step is suspect, not followed, undecided or unread, "
            "or if a manuscript has nothing to check.",
        ),
    ] = False,
    fail_on_fault: Annotated[
        bool, Option("--fail-on-fault", help="Exit with 1 on a fault, but with 0 if steps only went unchecked.")
    ] = False,
    watch: Annotated[bool, Option("--watch", help="Audit a manuscript again at each save, until Ctrl-C.")] = False,
    verbose: Annotated[
        bool, Option("--verbose", "-v", help="Show every finding, and a manuscript's readings and routes.")
    ] = False,
    only: Annotated[list[str] | None, Option(metavar="LABEL", help="Judge only this label of a paper.")] = None,
    as_json: Json = False,
    html: Annotated[Path | None, Option(metavar="FILE", help="Write a self-contained report.")] = None,
    markdown: Annotated[Path | None, Option(metavar="FILE", help="Write an errata list.")] = None,
    patch: Annotated[
        Path | None, Option(metavar="FILE", help="Write a manuscript's proved, unambiguous corrections as a diff.")
    ] = None,
    sarif: Annotated[
        Path | None, Option(metavar="FILE", help="Write the findings for an editor or a code host.")
    ] = None,
    explain: Explain = False,
    proof: ProofFile = None,
    effort: Effort = 1,
    timeout: Timeout = None,
) -> None:
    """Give a verdict on each statement of a paper, or of a manuscript.

    A manuscript is LaTeX (.tex), Markdown (.md, .qmd, .Rmd, .mmd), a notebook (.ipynb) or Word (.docx, which needs
    pandoc). It may also be a folder or an archive (.zip, .tar.gz, .tgz, .tar, .gz), as arXiv and Overleaf give them.
    Convert a PDF to Markdown first, with marker, MinerU, Nougat or Mathpix.
    """
    from flexsym.cli.auditing import check_outputs, exit_code, report, run_audits, write_files

    outputs = {"--html": html, "--markdown": markdown, "--proof": proof, "--patch": patch, "--sarif": sarif}
    if watch:
        from flexsym.cli.watching import audits_of, show, watched_subject

        subject, before = watched_subject(subjects or []), None
        check_outputs(outputs, [subject])
        for latest in audits_of(subject, assume or [], effort, timeout):  # until an interrupt
            write_files([latest], outputs, assume or [], verbose, explain)
            show(latest, before, as_json, verbose, explain)
            before = latest
    audits = run_audits(subjects or [], assume or [], only or [], effort, timeout, outputs)
    report(audits, as_json, verbose, explain)
    write_files(audits, outputs, assume or [], verbose, explain)
    raise typer.Exit(exit_code(audits, strict, fail_on_fault))


@app.command(context_settings={"ignore_unknown_options": True})  # a claim may start with a minus sign
def check(
    claim: Annotated[str | None, Argument(metavar="[CLAIM]", help="A relation, in plain text or LaTeX.")] = None,
    assume: Assume = None,
    file: Annotated[Path | None, Option(metavar="CLAIMS.jsonl", help="Check one claim a line.")] = None,
    latex: Annotated[bool, Option("--latex", help="Read LaTeX, even with no backslash in it.")] = False,
    as_json: Json = False,
    explain: Explain = False,
    proof: ProofFile = None,
    effort: Effort = 1,
    timeout: Timeout = None,
) -> None:
    """Prove or refute a claim. Exits with 0 if it is proved, 1 if refuted and 3 if undecided."""
    from flexsym.cli.check_command import Output, check_file, check_one

    output = Output(as_json, explain, proof)
    if file is not None and claim is None:
        raise typer.Exit(check_file(file, assume or [], latex, output, effort=effort, timeout=timeout))
    if file is not None or claim is None:
        raise InputError("give either a claim or --file")
    raise typer.Exit(check_one(claim, assume or [], latex, output, effort=effort, timeout=timeout))


@app.command()
def verify(
    file: Annotated[Path, Argument(metavar="FILE", help="Proofs, as `check` and `audit` save them with --proof.")],
    as_json: Json = False,
    effort: Annotated[float, Option(help="Scales the work that checking a proof may take.")] = 1,
    timeout: Annotated[float | None, Option(metavar="SECONDS", help="Stops a stuck proof, which then fails.")] = None,
) -> None:
    """Check saved proofs again, with no search. Exits with 0 if all hold, 1 if one fails and 2 if FILE is malformed."""
    from flexsym.cli.verify_command import verify_file

    raise typer.Exit(verify_file(file, as_json, effort, timeout))


@app.command()
def solve(
    model: ModelName,
    values: Values = None,
    example: Example = None,
    certify: Certify = False,
    sensitivity: Sensitivity = False,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw the plan, as PNG, SVG or PDF.")] = None,
    as_json: Json = False,
    table: Annotated[
        Path | None, Option(metavar="FILE", help="Save a one-at-a-time sensitivity table: .tex, .csv, .tsv or .xlsx")
    ] = None,
    table_plot: Annotated[Path | None, Option(metavar="FILE", help="Draw that table, as PNG, SVG or PDF.")] = None,
    changes: Annotated[str | None, Option(metavar="LIST", help="Its changes in per cent: -20,-10,10,20")] = None,
    vary: Annotated[str | None, Option(metavar="NAMES", help="Its parameters, such as D,A. Default: all.")] = None,
    objective: Objective = None,
    over: Over = None,
    maximise: Maximise = None,
) -> None:
    """Find a model's global optimum, beside the plan that the paper's procedure gives."""
    from flexsym.cli.solving import solve_one
    from flexsym.cli.tabulating import TableRequest

    request = TableRequest(table, table_plot, changes, vary)
    choices = {"objective": objective, "over": over, "maximise": maximise}
    solve_one(model, values or [], example, certify, sensitivity, plot, as_json, request, choices)


@app.command()
def sweep(
    model: ModelName,
    table: Annotated[
        Path, Argument(metavar="TABLE", help="A CSV, TSV or xlsx file, with a column for each parameter.")
    ],
    values: Values = None,
    paper: Annotated[bool, Option("--paper", help="Add the plan that the paper's procedure gives.")] = False,
    output: Annotated[Path | None, Option("--output", "-o", metavar="FILE", help=".csv, .tsv, .xlsx or .jsonl")] = None,
    as_json: Json = False,
    certify: Certify = False,
    sensitivity: Sensitivity = False,
    decimal: Annotated[str | None, Option(metavar="point|comma", help="The table's decimal sign.")] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="The sheet of a workbook.")] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="The table's text encoding.")] = None,
    example: Annotated[
        int | None, Option(metavar="N", help="Take what is still missing from the Nth data set.")
    ] = None,
    objective: Objective = None,
    over: Over = None,
    maximise: Maximise = None,
) -> None:
    """Solve a model for every row of a table. NAME=VALUE supplies a parameter that the table lacks."""
    from flexsym.cli.sweeping import sweep_table

    extras = {"certify": certify, "sensitivity": sensitivity}
    choices = {"objective": objective, "over": over, "maximise": maximise}
    options = {"decimal": decimal, "sheet": sheet, "encoding": encoding}
    raise typer.Exit(
        sweep_table(model, table, values or [], output, as_json, extras, example, choices, paper, **options)
    )


@app.command()
def derive(
    draft: Annotated[Path, Argument(metavar="DRAFT", help="A manuscript, as `flexsym audit` takes it.")],
    values: Values = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="The notebook. Default: the draft's name, here.")
    ] = None,
    force: Annotated[bool, Option("--force", help="Overwrite the notebook if it exists.")] = False,
    objective: Objective = None,
    over: Over = None,
    maximise: Maximise = None,
    assume: Assume = None,
) -> None:
    """Write an executed notebook that derives each step of a draft in SymPy, solves it, and recomputes its tables."""
    from flexsym.cli.deriving import choices_of, derive_notebook

    derive_notebook(draft, output, choices_of(values or [], objective, over, maximise, assume or []), force)


@app.command()
def new(
    name: Annotated[str, Argument(metavar="NAME", help="Such as my-paper.")],
    values: Values = None,
    draft: Annotated[Path | None, Option("--from", metavar="DRAFT", help="Write the package from a draft.")] = None,
    objective: Objective = None,
    over: Over = None,
    maximise: Maximise = None,
    assume: Assume = None,
) -> None:
    """Write a paper's package, with its notebook and its test: a small example, or your own draft's."""
    if draft is not None:
        from flexsym.cli.deriving import choices_of, derive_package

        derive_package(name, draft, choices_of(values or [], objective, over, maximise, assume or []))
    elif values or objective or over or maximise is not None or assume:
        raise InputError("values, --objective, --over, --maximise and --assume are for a draft: give --from DRAFT")
    else:
        from flexsym.cli.starting import new_paper

        new_paper(name)


@app.command()
def notebooks(folder: Annotated[Path, Argument(metavar="DIR")]) -> None:
    """Copy the lessons into a folder. Nothing is overwritten."""
    from flexsym.cli.starting import copy_notebooks

    copy_notebooks(folder)


def _show_warning(message: Warning | str, category: type[Warning], *place: object, **more: object) -> None:
    from flexsym.cli.console import warn

    warn(str(message) if category is InputWarning else f"{category.__name__}: {message}")


def _run() -> None:
    try:
        app(prog_name="flexsym")
    except SystemExit as ending:
        if isinstance(ending.__context__, BrokenPipeError):  # Typer turns it into 1, which would mean `refuted`
            raise ending.__context__ from None
        sys.stdout.flush()
        raise


def run_command() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = _show_warning
            _run()
    except FlexsymError as error:
        from flexsym.cli.console import BAD_INPUT, warn

        warn(str(error), "error")
        sys.exit(BAD_INPUT)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(_CLOSED_PIPE)
