"""A draft's code as the files of a paper's package: `flexsym new NAME --from DRAFT`."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator

from flexsym.core.finding import Verdict
from flexsym.core.printing import to_latex
from flexsym.display.wording import reason
from flexsym.generation.commentary import title
from flexsym.generation.generating import Generated
from flexsym.generation.identifiers import imports, words_in
from flexsym.generation.model_code import ModelCode, number_code
from flexsym.generation.number_code import HELPERS
from flexsym.generation.python_code import wrapped
from flexsym.generation.rederiving import Passage, Version
from flexsym.kernel.terms import sym
from flexsym.manuscripts.diagnosis.findings import legible

_SOLVER = '''\
"""The solver, lambdified from model.py."""

from flexsym import Solver
from {package} import model


def build() -> Solver:
    return model.solver
'''
_AUDIT_TEST = """\
import flexsym
from {package} import paper


def test_the_audit_finds_these_faults_and_no_others():
    faults = [finding.label for finding in flexsym.audit(paper).leaves if finding.faulty]
    assert faults == {faults}
"""
_SOLVER_TEST = """

def test_no_plan_near_the_optimum_is_better():
    from {package} import model

    example = paper.models[0].examples[0]
    best = flexsym.solve(paper.models[0], example)
    problem = model.solver.problem
    values = {{symbol: {{**example, **best.plan}}[symbol.name] for symbol in [*problem.parameters, *problem.decisions]}}
    for symbol in problem.decisions:
        step = 1 if symbol.is_integer else values[symbol] / 100
        for moved in (values | {{symbol: values[symbol] - step}}, values | {{symbol: values[symbol] + step}}):
            if moved[symbol] > 0 and all(condition.subs(moved) for condition in problem.feasible):
                assert float(problem.objective.subs(moved)) {sign} best.objective
"""
_README = """\
# {name}

A flexsym paper package, written from a draft. It does not need the draft any more.

```
pip install -e .
flexsym audit {name}
{solve}pytest --nbval --nbval-current-env
```

`{package}/model.py` holds the draft's formulas, and `{package}/claims.py` derives each from the earlier ones.
A step or a number that is marked `unchecked` there is yours to derive.
"""


def _text(words: str) -> str:
    """A string literal."""
    return json.dumps(" ".join(words.split()), ensure_ascii=False)


def _module(summary: str, lines: Iterable[str], own_imports: Iterable[str] = ()) -> str:
    body = "\n".join(wrapped(line) for block in lines for line in block.split("\n"))
    head = "\n".join(map(wrapped, [*imports(body), *own_imports]))
    return f'"""{summary}"""\n\n{head}\n\n{body.strip()}\n'


class PackageFiles:
    def __init__(self, name: str, found: Generated) -> None:
        self.name, self.package, self.found = name, name.replace("-", "_"), found
        self.faults: list[str] = []  # the labels that the package's audit should find at fault
        self._labels: dict[str, str] = {}  # by the name of a relation

    def _label(self, passage: Passage, version: Version | None) -> str:
        stem = version.name if version else title(passage, self.found.draft.manuscript.sources).lower()
        label = re.sub("^(?:eq|printed)_?", "", "-".join(re.findall("[A-Za-z0-9]+", stem))).strip("-")
        if version is not None and version is passage.corrected:
            label += "-corrected"
        while label in self._labels.values():
            label += "+"
        self._labels[version.name if version else label] = label
        return label

    def _derived(self, label: str, version: Version, says: str) -> list[str]:
        assert version.script is not None
        lines, sides = version.script.code()
        statement = f"relation({sides})"
        if re.match(r"Matrix|hessian(?!.*\.det\(\)$)", version.script.derived):
            statement = 'And(*(relation(one, "=", other) for one, other in zip(derived, printed, strict=True)))'
            lines = [
                *version.script.lines,
                f"derived = {version.script.derived}",
                f"printed = {version.script.printed}",
            ]
        options = [f"says={_text(says)}"]
        if version.script.assume:
            options.append(f"given=[{', '.join(version.script.assume)}]")
        used = words_in("\n".join([*lines, sides])) - {version.name}
        if uses := [_text(known) for name, known in self._labels.items() if name in used]:
            options.append(f"uses=[{', '.join(uses)}]")
        return [*lines, f'paper.claim("{label}", {statement}, {", ".join(options)})']

    def _claims_of(self, passage: Passage) -> Iterator[str]:
        ruling, sources = passage.ruling, self.found.draft.manuscript.sources
        label, name = self._label(passage, passage.printed), title(passage, sources)
        says = passage.assertion.words if passage.assertion else f"{name} follows from the earlier formulas."
        settled = ruling.inherits is None and not ruling.finding.suspect
        if ruling.finding.verdict == Verdict.PREMISE and passage.link and passage.link.readings:
            yield f'paper.premise("{label}", {_text(to_latex(passage.link.readings[0]))})'
        elif settled and passage.printed and passage.printed.script:
            yield from self._derived(label, passage.printed, says)
            if ruling.finding.faulty:
                self.faults.append(label)
        else:
            why = (
                "it carries on a slip"
                if ruling.inherits
                else f"in the draft's audit: {legible(reason(ruling.finding))}"
            )
            yield f'paper.claim("{label}", unchecked({_text(why)}), says={_text(says)})'
        if passage.corrected is not None:
            label = self._label(passage, passage.corrected)
            if passage.corrected.script is not None:
                yield from self._derived(label, passage.corrected, f"{name} follows, once it is corrected.")
        yield ""

    def _numbers(self) -> list[str]:
        """A number is judged here only if plain rounding gives the verdict that the draft's audit gave."""
        coded, lines = {id(number.result): number for number in self.found.numbers.numbers}, []
        audit = self.found.draft.audit
        for result in self.found.draft.results:
            finding, number = result.finding, coded.get(id(result))
            label = "numbers-" + re.sub(r"[^A-Za-z0-9_*#/-]", "", finding.label)
            is_wrong = finding.faulty or (finding.inherits is not None and audit[finding.inherits].faulty)
            if number and (finding.verdict == Verdict.REPRODUCED if number.rounds_to_it else is_wrong):
                value = number.exact or f'lambda: {number.value}, trusts=["float"]'
                lines.append(f'paper.number("{label}", "{number.printed}", {value})')
                if is_wrong and number.exact:  # a float refutes nothing
                    self.faults.append(label)
            else:
                why = _text(f"in the draft's audit: {reason(finding)}")
                lines.append(f'paper.claim("{label}", unchecked({why}), says={_text(finding.statement)})')
        code = "\n".join(lines)
        helpers = [f"\n{text}\n" for name, text in HELPERS.items() if name in words_in(code)]
        return [*helpers, "", *self.found.numbers.needed_by(code), "", *lines] if lines else []

    def _model(self, claims: str) -> tuple[str, list[str]]:
        """model.py, and the names in it."""
        versions = [v for passage in self.found.work.passages for v in (passage.printed, passage.corrected) if v]
        lines = [version.definition for version in versions]
        if self.found.model is not None:
            lines += ["", self.found.model.objective, self.found.model.solver]
        lines = [*self.found.work.identifiers.declarations(words_in("\n".join([*lines, claims]))), "", *lines]
        names = [name for line in lines for name in line.partition(" = ")[0].split(", ") if name]
        return _module(
            "The draft's formulas. `printed9` is (9) as printed, where `eq9` is its correction.", lines
        ), names

    def _declared_model(self, found: ModelCode) -> list[str]:
        model, work = found.model, self.found.work

        def shown(name: str) -> str:
            return work.identifiers.shown(work.code(sym(name)))

        lines = [
            "    models=[",
            "        Model(",
            '            "model",',
            f"            {_text(model.meaning or 'from the draft')},",
        ]
        lines.append("            [")
        for item in model.parameters:
            signed = "" if work.is_settled(f"{work.code(sym(item.name))} > 0") else ', "real"'
            lines.append(
                f'                Parameter("{shown(item.name)}", {_text(item.meaning or "a parameter")}{signed}),'
            )
        plan = ", ".join(f'"{shown(item.name)}": {_text(item.meaning)}' for item in model.decisions)
        requires = [str(bound.put({name: sym(shown(name)) for name in bound.free})) for bound in model.requires]
        examples = (", ".join(f'"{shown(k)}": {number_code(v)}' for k, v in data.items()) for data in found.examples)
        options = [f"plan={{{plan}}}", f'solver="{self.package}.solver:build"']
        options += [
            f"requires=[{', '.join(map(_text, requires))}]",
            f"examples=[{', '.join(f'{{{e}}}' for e in examples)}]",
        ]
        options += [f'objective="{found.name}"', f"maximise={model.maximise}"]
        return [*lines, "            ],", *(f"            {option}," for option in options), "        )", "    ],"]

    def _declaration(self) -> str:
        lines = ["paper = Paper(", f'    "{self.name}",', f"    title={_text(self.found.draft.path.name)},"]
        lines.append(f'    claims="{self.package}.claims",')
        if self.found.model is not None:
            lines += self._declared_model(self.found.model)
        names = "Paper" if self.found.model is None else "Model, Paper, Parameter"
        summary = "The paper and its model. Keep SymPy out of this file, so that `flexsym list` stays quick."
        return _module(summary, [*lines, ")"], [f"from flexsym import {names}"])

    def files(self) -> dict[str, str]:
        """The text of each file, by its place in the package's folder."""
        package, found = self.package, self.found.model
        lines = [*(line for passage in self.found.work.passages for line in self._claims_of(passage)), *self._numbers()]
        model, names = self._model("\n".join(lines))
        used = words_in("\n".join(lines))
        own = [f"from {package} import paper"]
        if wanted := [name for name in names if name in used]:
            own.append(f"from {package}.model import ({', '.join(sorted(wanted))})")
        test = _AUDIT_TEST.format(package=package, faults=json.dumps(self.faults))
        files = {
            f"{package}/__init__.py": self._declaration(),
            f"{package}/model.py": model,
            f"{package}/claims.py": _module("What is printed, errors included, against what is derived.", lines, own),
            f"notebooks/{self.name}.ipynb": self.found.notebook(),
        }
        solve = ""
        if found is not None:
            files[f"{package}/solver.py"] = _SOLVER.format(package=package)
        if found is not None and found.examples:
            test += _SOLVER_TEST.format(package=package, sign="<=" if found.model.maximise else ">=")
            solve = f"flexsym solve {self.name}.model --example 1\n"
        readme = _README.format(name=self.name, package=package, solve=solve)
        return files | {f"tests/test_{package}.py": test, "README.md": readme}
