"""Each side condition and each hypothesis is switched off in turn, and then a case in `forgeries.py` gets through."""

import ast
import inspect
import sys
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import cache
from pathlib import Path
from unittest.mock import patch

import pytest

from flexsym.kernel import checker, laws
from flexsym.kernel.budget import Rejected
from flexsym.kernel.laws import LAWS, Implication, stated

from . import sequence_forgeries  # noqa: F401  # which adds to the lists
from .forgeries import (
    BROKEN_HYPOTHESES,
    FORGED_PROOFS,
    MALFORMED_PROOFS,
    MALFORMED_USES,
    MISUSED_LAWS,
    SPARE_HYPOTHESES,
    Forgery,
    step,
    unsatisfiable,
)
from .oracle import Oracle

KERNEL = Path(laws.__file__).parent
REQUIRE = laws.require


@contextmanager
def watched(off=None):
    """Lists the places of the side conditions that fail. The one at the place `off` is let through."""
    failed = []

    def require(condition, reason):
        caller = sys._getframe(1)
        place = Path(caller.f_code.co_filename).name, caller.f_lineno
        if not condition and place != off:
            failed.append(place)
            REQUIRE(condition, reason)

    modules = [module for name, module in sys.modules.items() if name.startswith("flexsym.kernel.")]
    users = [module for module in modules if getattr(module, "require", None) is REQUIRE]
    for module in users:
        module.require = require
    try:
        yield failed
    finally:
        for module in users:
            module.require = REQUIRE


def refusal(case, off=None):
    """Why and where the kernel refuses a proof, or None if it accepts it."""
    as_written = patch.object(checker, "opened", lambda statement, assumptions, where: (assumptions, statement))
    with watched(off) as failed, nullcontext() if case.where is not None else as_written:
        try:
            checker.check(case.statement, case.assume, case.where or (), case.proof, unsatisfiable)
        except Rejected as error:
            return str(error), failed[-1] if failed else None
    return None


def is_false(case):
    oracle = Oracle(case.grids)
    return all(oracle.holds(fact, case.at) for fact in case.assume) and not oracle.holds(case.statement, case.at)


def by_law(use, left_out=None):
    """A proof of the conclusion from the hypotheses, of which one may be neither assumed nor proved."""
    hypotheses, conclusion = stated(use.citation)
    assume = [hypothesis for place, hypothesis in enumerate(hypotheses) if place != left_out]
    proof = step("use", use.citation, *[step("sign")] * (len(assume) + 1))
    return Forgery(conclusion, proof, assume, at=use.at, grids=use.grids)


def merely_cited(use):
    return Forgery("0 = 1", step("use", use.citation))


@cache
def stopped_at(case):
    _, place = refusal(case if isinstance(case, Forgery) else merely_cited(case))
    assert place is not None
    return place


@cache
def broken_hypothesis(use):
    oracle = Oracle(use.grids)
    false = [k for k, part in enumerate(stated(use.citation).hypotheses) if not oracle.holds(part, use.at)]
    assert len(false) == 1 if use.spare is None else use.spare in false
    return false[0] if use.spare is None else use.spare


@pytest.mark.parametrize("case", FORGED_PROOFS, ids=str)
def test_a_false_statement_passes_without_one_side_condition(case):
    assert is_false(case)
    assert refusal(case, off=stopped_at(case)) is None


@pytest.mark.parametrize("use", MISUSED_LAWS, ids=str)
def test_a_false_conclusion_passes_without_one_side_condition_of_a_law(use):
    with watched(off=stopped_at(use)):
        case = by_law(use)
    assert is_false(case)
    assert refusal(case)[1] == stopped_at(use)
    assert refusal(case, off=stopped_at(use)) is None


@pytest.mark.parametrize("case", [*MALFORMED_PROOFS, *MALFORMED_USES], ids=str)
def test_a_check_of_form_changes_the_outcome(case):
    proof = case if isinstance(case, Forgery) else merely_cited(case)
    assert refusal(proof, off=stopped_at(case)) != refusal(proof)
    assert isinstance(case, Forgery) or stopped_at(case)[0] != "checker.py"


@pytest.mark.parametrize("use", [*BROKEN_HYPOTHESES, *SPARE_HYPOTHESES], ids=str)
def test_a_false_conclusion_passes_without_one_hypothesis(use):
    place, law = broken_hypothesis(use), LAWS[use.citation.value]
    case = by_law(use, left_out=place)

    def without_it(*terms):
        hypotheses, conclusion = law.state(*terms)
        return Implication(hypotheses[:place] + hypotheses[place + 1 :], conclusion)

    assert use in SPARE_HYPOTHESES or is_false(case)
    assert refusal(case) and refusal(replace(case, proof=by_law(use).proof))
    with patch.dict(LAWS, {use.citation.value: replace(law, state=without_it)}):
        assert refusal(case) is None


def side_conditions():
    for path in sorted(KERNEL.glob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "require":
                yield (path.name, node.lineno), ast.unparse(node.args[1])


def test_each_side_condition_has_a_case():
    listed = set(map(stopped_at, [*FORGED_PROOFS, *MISUSED_LAWS, *MALFORMED_PROOFS, *MALFORMED_USES]))
    assert [(place, reason) for place, reason in side_conditions() if place not in listed] == []


def test_each_hypothesis_has_a_case():
    listed = {(use.citation.value, broken_hypothesis(use)) for use in (*BROKEN_HYPOTHESES, *SPARE_HYPOTHESES)}
    counts = {name: 1 for name, law in LAWS.items() if not _has_no_hypotheses(law)}
    for use in (*BROKEN_HYPOTHESES, *SPARE_HYPOTHESES):
        name = use.citation.value
        counts[name] = max(counts[name], len(stated(use.citation).hypotheses))
    assert {(name, place) for name, count in counts.items() for place in range(count)} - listed == set()


def _has_no_hypotheses(law):
    calls = (node for node in ast.walk(ast.parse(inspect.getsource(law.state))) if isinstance(node, ast.Call))
    lists = [ast.unparse(call.args[0]) for call in calls if ast.unparse(call.func) == "Implication"]
    return set(lists) == {"[]"}


def test_only_require_refuses_a_step():
    """So no side condition escapes the tests above."""
    raising = {path.name for path in KERNEL.glob("*.py") if "raise Rejected" in path.read_text("utf-8")}
    assert raising == {"laws.py", "checker.py"}


def test_each_rule_has_an_example():
    assert [name for name, rule in checker.RULES.items() if ">>>" not in rule.__doc__] == []
