"""Answer the questions that a normal form leaves open, such as the sign of a factor under a root."""

from collections.abc import Iterable

from flexsym.kernel.checker import Proof
from flexsym.kernel.context import Question
from flexsym.kernel.terms import INEQUALITIES, Node, conjuncts, make
from flexsym.prover.goals import Lemmas, Prover, Tactic
from flexsym.prover.tactics.inspection import by_inspection


def _pins_a_variable(statement: Node) -> bool:
    """Whether it says that a bound variable takes just one value all over its range, which is not worth asking."""
    bound = set()
    while statement.op == "forall" and statement.args[0].op == "or":
        bound.add(statement.value)
        statement = statement.args[0].args[-1]
    return any(part.op == "=" and part.free & bound and not part.has("index", "apply") for part in conjuncts(statement))


def answers(prover: Prover, questions: Iterable[Question]) -> Lemmas:
    """For each question, its most helpful statement that can be proved, unless that is known already.

    Most questions have no answer. So where `u >= 0` is among the statements, `u > 0` is tried only once that is proved.
    """
    lemmas: Lemmas = {}
    for question in dict.fromkeys(questions):
        for statement in question:
            if statement in lemmas or prover.context.knows(statement):
                break
            if statement in prover.unanswered or _pins_a_variable(statement):
                continue
            weak = make(statement.op + "=", *statement.args) if statement.op in ("<", ">") else None
            if (weak not in question or prover.plainly(weak)) and (proof := prover.plainly(statement)):
                lemmas[statement] = proof
                break
            prover.unanswered.add(statement)
    return lemmas


def with_answers(prover: Prover, goal: Node, then: Tactic) -> Proof | None:
    """Prove the goal by `then`, once all that can be answered about it and about the facts is known.

    Its own questions come first, since their answers often make it plain.
    """

    def with_further_answers(wiser: Prover, same: Node) -> Proof | None:
        return with_answers(wiser, same, then)

    if lemmas := answers(prover, prover.questions(goal)):
        return prover.having(lemmas, goal, lambda *again: by_inspection(*again) or with_further_answers(*again))
    about_facts = [question for questions in prover.context.pending.values() for question in questions if question]
    if lemmas := answers(prover, about_facts):
        return prover.having(lemmas, goal, with_further_answers)
    return then(prover, goal)


def answered(prover: Prover, statement: Node) -> Prover:
    """The prover once it knows all that can be answered about the statement. The proofs are not kept."""
    while lemmas := answers(prover, prover.questions(statement)):
        prover = prover.knowing(lemmas)
    return prover


def by_hard_answers(prover: Prover, goal: Node) -> Proof | None:
    """Answer a question about one variable by any tactic, where a split into cases would leave one that is empty."""
    for question in prover.questions(goal):
        for statement in question:
            if statement.op in INEQUALITIES and len(statement.free) == 1 and (proof := prover.prove(statement)):
                return prover.having({statement: proof}, goal, Prover.prove)
    return None
