"""Goals that the kernel closes by itself: identities, plain signs and numbers."""

from flexsym.kernel import rules
from flexsym.kernel.checker import Proof
from flexsym.kernel.terms import Node
from flexsym.prover.goals import Prover, noted


def by_inspection(prover: Prover, goal: Node) -> Proof | None:
    if goal in prover.context.facts:
        return Proof("sign", note="an assumption")
    if goal.op == "=" and (proof := prover.by(goal, rules.ring)):
        return noted(proof, "exact algebra")
    if not goal.free and not goal.has("apply", "index", "forall") and (proof := prover.by(goal, rules.evaluate)):
        return noted(proof, "evaluation")
    return noted(prover.by(goal, rules.sign), "signs of the terms")


def by_rearranging(prover: Prover, goal: Node, term: Node) -> Proof | None:
    """`term` is the goal's larger side less its smaller, written so that the facts show its sign."""
    return prover.by(goal, rules.sign, -term if "<" in goal.op else term) or prover.plainly(goal)
