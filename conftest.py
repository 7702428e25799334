"""What all the tests need, with the examples in the manual and in the docstrings."""

import threading

import pytest

collect_ignore = [
    "docs/walkthrough.md",  # tests/project/test_docs.py runs it, after writing the files that it uses
    "tests/solvers/textbook_figures.py",  # a script, which needs stockpyl
]


@pytest.fixture(scope="session", autouse=True)
def _no_scouts():
    """The tests fill every core themselves."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("flexsym.manuscripts.scouting.SPARE_CORES", threading.Semaphore(0))
        yield


@pytest.fixture(autouse=True)
def _names_for_the_kernels_examples(request):
    if isinstance(request.node, pytest.DoctestItem) and request.node.name.startswith("flexsym.kernel."):
        from flexsym.kernel.budget import Budget
        from flexsym.kernel.context import Context
        from flexsym.kernel.logic import exists, for_all
        from flexsym.kernel.rules import Goal
        from flexsym.kernel.terms import sym
        from flexsym.syntax.readings import read

        def goal(statement, *facts):
            statement, *facts = (read(part) if isinstance(part, str) else part for part in (statement, *facts))
            return Goal(Context(Budget()).given(*facts), statement)

        names = {"goal": goal, "read": read, "exists": exists, "for_all": for_all, "x": sym("x"), "y": sym("y")}
        request.node.dtest.globs.update(names)
