"""The commands and their flags. Each imports what it needs when it runs, so that --help never loads SymPy."""

import os
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
from click import argument, option

from flexsym import __version__
from flexsym.core.errors import FlexsymError, InputError, InputWarning
from flexsym.core.interrupts import INTERRUPTED

Command = Callable[..., None]
Texts = tuple[str, ...]
PATH = click.Path(path_type=Path)
_CLOSED_PIPE = 141  # as a shell reports a program whose reader has gone

json_flag = option("--json", "as_json", is_flag=True, help="Print JSON.")
assumptions = option("--assume", multiple=True, metavar="A", help="An assumption, such as '0 < D < P'.")
explain_flag = option("--explain", is_flag=True, help="Show each proof as numbered steps, or the goal left open.")
proof_file = option("--proof", type=PATH, metavar="FILE", help="Save the proofs, for `flexsym verify`.")
parameter_values = argument("values", nargs=-1, metavar="[NAME=VALUE]...")
certify_flag = option("--certify", is_flag=True, help="Prove bounds on the global optimum.")
sensitivity_flag = option("--sensitivity", is_flag=True, help="The optimum's derivative in each parameter.")


def _together(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def add(command: Command) -> Command:
        for one in reversed(options):
            command = one(command)
        return command

    return add


search_limits = _together(
    option("--effort", default=1.0, show_default=True, help="Scales the work that a proof may take."),
    option("--timeout", type=float, metavar="SECONDS", help="Stops a stuck claim, which is then undecided."),
)
draft_choices = _together(
    option("--objective", metavar="NAME", help="The quantity of a draft that is optimised."),
    option("--over", metavar="NAMES", help="Its decisions, such as Q,n."),
    option("--maximise/--minimise", default=None, help="Its sense."),
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)  # in the order of this file

    def invoke(self, ctx: click.Context) -> Any:
        """Click would end both an interrupt and a closed pipe with 1, which means `refuted`."""
        try:
            try:
                return super().invoke(ctx)
            finally:
                sys.stdout.flush()
        except KeyboardInterrupt:
            sys.exit(INTERRUPTED)
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(_CLOSED_PIPE)


@click.group(cls=_Commands)
@click.version_option(__version__, message="flexsym %(version)s", help="Print the version.")
def app() -> None:
    """Audit the mathematics of a paper, and solve its model."""


@app.command("list", short_help="Show the models of the papers, or of a draft.")
@argument("papers", nargs=-1, metavar="[PAPER | FILE]...")
@json_flag
@draft_choices
def list_(papers: Texts, as_json: bool, **choices: Any) -> None:
    """Show the models of the papers or of a draft, with each parameter's meaning and range."""
    from flexsym.cli.solving import list_papers

    list_papers(list(papers), as_json, choices)


@app.command(short_help="Give a verdict on each statement of a paper or a draft.")
@argument("subjects", nargs=-1, metavar="[PAPER | FILE]...")
@assumptions
@option(
    "--strict",
    is_flag=True,
    help="Exit with 1 on a fault. Exit with 3 if a step is suspect, not followed, undecided or unread, "
    "or if a manuscript has nothing to check.",
)
@option("--fail-on-fault", is_flag=True, help="Exit with 1 on a fault, but with 0 if steps only went unchecked.")
@option("--watch", is_flag=True, help="Audit a manuscript again at each save, until Ctrl-C.")
@option("--verbose", "-v", is_flag=True, help="Show every finding, and a manuscript's readings and routes.")
@option("--only", multiple=True, metavar="LABEL", help="Judge only this label of a paper.")
@json_flag
@option("--html", type=PATH, metavar="FILE", help="Write a self-contained report.")
@option("--markdown", type=PATH, metavar="FILE", help="Write an errata list.")
@option("--patch", type=PATH, metavar="FILE", help="Write a manuscript's proved, unambiguous corrections as a diff.")
@option("--sarif", type=PATH, metavar="FILE", help="Write the findings for an editor or a code host.")
@explain_flag
@proof_file
@search_limits
def audit(
    subjects: Texts,
    assume: Texts,
    strict: bool,
    fail_on_fault: bool,
    watch: bool,
    verbose: bool,
    only: Texts,
    as_json: bool,
    explain: bool,
    effort: float,
    timeout: float | None,
    **files: Path | None,
) -> None:
    """Give a verdict on each statement of a paper, or of a manuscript. With neither, audit every installed paper.

    A manuscript is LaTeX (.tex), Markdown (.md, .qmd, .Rmd, .mmd), a notebook (.ipynb) or Word (.docx, which needs
    pandoc). It may also be a folder or an archive (.zip, .tar.gz, .tgz, .tar, .gz), as arXiv and Overleaf give them.
    Convert a PDF to Markdown first, with marker, MinerU, Nougat or Mathpix.
    """
    from flexsym.cli.auditing import check_outputs, exit_code, report, run_audits, write_files

    facts, outputs = list(assume), {f"--{name}": path for name, path in files.items()}
    if watch:
        from flexsym.cli.watching import audits_of, show, watched_subject

        subject, before = watched_subject(list(subjects)), None
        check_outputs(outputs, [subject])
        for latest in audits_of(subject, facts, effort, timeout):  # until an interrupt
            write_files([latest], outputs, facts, verbose, explain)
            show(latest, before, as_json, verbose, explain)
            before = latest
    audits = run_audits(list(subjects), facts, list(only), effort, timeout, outputs)
    report(audits, as_json, verbose, explain)
    write_files(audits, outputs, facts, verbose, explain)
    sys.exit(exit_code(audits, strict, fail_on_fault))


@app.command(context_settings={"ignore_unknown_options": True})  # a claim may start with a minus sign
@argument("claim", required=False)
@assumptions
@option("--file", type=PATH, metavar="CLAIMS.jsonl", help="Check one claim a line.")
@option("--latex", is_flag=True, help="Read LaTeX, even with no backslash in it.")
@json_flag
@explain_flag
@proof_file
@search_limits
def check(
    claim: str | None,
    assume: Texts,
    file: Path | None,
    latex: bool,
    as_json: bool,
    explain: bool,
    proof: Path | None,
    **limits: Any,
) -> None:
    """Prove or refute a claim.

    CLAIM is a relation, in plain text or LaTeX. Exits with 0 if it is proved, 1 if refuted and 3 if undecided.
    """
    from flexsym.cli.check_command import Output, check_file, check_one

    output = Output(as_json, explain, proof)
    if file is not None and claim is None:
        sys.exit(check_file(file, list(assume), latex, output, **limits))
    if file is not None or claim is None:
        raise InputError("give either a claim or --file")
    sys.exit(check_one(claim, list(assume), latex, output, **limits))


@app.command()
@argument("file", type=PATH)
@json_flag
@option("--effort", default=1.0, show_default=True, help="Scales the work that checking a proof may take.")
@option("--timeout", type=float, metavar="SECONDS", help="Stops a stuck proof, which then fails.")
def verify(file: Path, as_json: bool, effort: float, timeout: float | None) -> None:
    """Check saved proofs again, with no search.

    FILE holds proofs, as `check` and `audit` save them with --proof. Exits with 0 if all hold, 1 if one fails and 2 if
    FILE is malformed.
    """
    from flexsym.cli.verify_command import verify_file

    sys.exit(verify_file(file, as_json, effort, timeout))


@app.command(short_help="Find a model's global optimum.")
@argument("model")
@parameter_values
@option("--example", type=int, metavar="N", help="Start from the model's Nth data set.")
@certify_flag
@sensitivity_flag
@option("--plot", type=PATH, metavar="FILE", help="Draw the plan, as PNG, SVG or PDF.")
@json_flag
@option("--table", type=PATH, metavar="FILE", help="Save a one-at-a-time sensitivity table: .tex, .csv, .tsv or .xlsx")
@option("--table-plot", type=PATH, metavar="FILE", help="Draw that table, as PNG, SVG or PDF.")
@option("--changes", metavar="LIST", help="Its changes in per cent: -20,-10,10,20")
@option("--vary", metavar="NAMES", help="Its parameters, such as D,A. Default: all.")
@draft_choices
def solve(
    model: str,
    values: Texts,
    example: int | None,
    certify: bool,
    sensitivity: bool,
    plot: Path | None,
    as_json: bool,
    table: Path | None,
    table_plot: Path | None,
    changes: str | None,
    vary: str | None,
    **choices: Any,
) -> None:
    """Find a model's global optimum, beside the plan that the paper's procedure gives.

    MODEL is a draft, or a name that `flexsym list` shows. NAME=VALUE gives a parameter's value.
    """
    from flexsym.cli.solving import solve_one
    from flexsym.cli.tabulating import TableRequest

    request = TableRequest(table, table_plot, changes, vary)
    solve_one(model, list(values), example, certify, sensitivity, plot, as_json, request, choices)


@app.command()
@argument("model")
@argument("table", type=PATH)
@parameter_values
@option("--paper", is_flag=True, help="Add the plan that the paper's procedure gives.")
@option("--output", "-o", type=PATH, metavar="FILE", help=".csv, .tsv, .xlsx or .jsonl")
@json_flag
@certify_flag
@sensitivity_flag
@option("--decimal", metavar="point|comma", help="The table's decimal sign.")
@option("--sheet", metavar="NAME", help="The sheet of a workbook.")
@option("--encoding", metavar="NAME", help="The table's text encoding.")
@option("--example", type=int, metavar="N", help="Take what is still missing from the Nth data set.")
@draft_choices
def sweep(
    model: str,
    table: Path,
    values: Texts,
    paper: bool,
    output: Path | None,
    as_json: bool,
    certify: bool,
    sensitivity: bool,
    decimal: str | None,
    sheet: str | None,
    encoding: str | None,
    example: int | None,
    **choices: Any,
) -> None:
    """Solve a model for every row of a table.

    MODEL is a draft, or a name that `flexsym list` shows. TABLE is a CSV, TSV or xlsx file, with a column for each
    parameter. NAME=VALUE supplies a parameter that the table lacks.
    """
    from flexsym.cli.sweeping import sweep_table

    extras = {"certify": certify, "sensitivity": sensitivity}
    options = {"decimal": decimal, "sheet": sheet, "encoding": encoding}
    sys.exit(sweep_table(model, table, list(values), output, as_json, extras, example, choices, paper, **options))


@app.command(short_help="Write a draft's derivation as a notebook.")
@argument("draft", type=PATH)
@parameter_values
@option("--output", "-o", type=PATH, metavar="FILE", help="The notebook. Default: the draft's name, here.")
@option("--force", is_flag=True, help="Overwrite the notebook if it exists.")
@draft_choices
@assumptions
def derive(draft: Path, values: Texts, output: Path | None, force: bool, assume: Texts, **choices: Any) -> None:
    """Write an executed notebook that derives each step of a draft in SymPy, solves it, and recomputes its tables.

    DRAFT is a manuscript, as `flexsym audit` takes it. NAME=VALUE gives a parameter's value.
    """
    from flexsym.cli.deriving import choices_of, derive_notebook

    derive_notebook(draft, output, choices_of(list(values), assume=list(assume), **choices), force)


@app.command(short_help="Write a paper's package, to carry on by hand.")
@argument("name")
@parameter_values
@option("--from", "draft", type=PATH, metavar="DRAFT", help="Write the package from a draft.")
@draft_choices
@assumptions
def new(name: str, values: Texts, draft: Path | None, assume: Texts, **choices: Any) -> None:
    """Write a paper's package, with its notebook and its test: a small example, or your own draft's.

    NAME is the paper's, such as my-paper.
    """
    if draft is not None:
        from flexsym.cli.deriving import choices_of, derive_package

        derive_package(name, draft, choices_of(list(values), assume=list(assume), **choices))
    elif values or assume or any(choice is not None for choice in choices.values()):
        raise InputError("values, --objective, --over, --maximise and --assume are for a draft: give --from DRAFT")
    else:
        from flexsym.cli.starting import new_paper

        new_paper(name)


@app.command()
@argument("folder", type=PATH, metavar="DIR")
def notebooks(folder: Path) -> None:
    """Copy the lessons into a folder. Nothing is overwritten."""
    from flexsym.cli.starting import copy_notebooks

    copy_notebooks(folder)


def _show_warning(message: Warning | str, category: type[Warning], *place: object, **more: object) -> None:
    from flexsym.cli.console import warn

    warn(str(message) if category is InputWarning else f"{category.__name__}: {message}")


def run_command() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = _show_warning
            app(prog_name="flexsym")
    except FlexsymError as error:
        from flexsym.cli.console import BAD_INPUT, warn

        warn(str(error), "error")
        sys.exit(BAD_INPUT)
