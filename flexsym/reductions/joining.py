"""The one place where the kernel's theorems become a proof of a claim that has a limit, an optimum, or the like."""

from collections.abc import Sequence

from flexsym.core.claim import Claim, Reduction
from flexsym.kernel.checker import Theorem
from flexsym.kernel.laws import require
from flexsym.kernel.terms import Node
from flexsym.reductions import convolution, expectation_rules, optimum_rules, shape_rules, value_rules  # noqa: F401  # for their rules
from flexsym.reductions.obligations import REDUCTIONS, Domain, Obligation, Outcome


def outcome_of(claim: Claim, rule: str, certificate: Sequence[Node]) -> Outcome:
    require(rule in REDUCTIONS, f"there is no rule {rule}")
    return REDUCTIONS[rule](claim, *certificate)


def meets(premise: Theorem | Reduction, obligation: Obligation) -> bool:
    """A theorem may use fewer assumptions. A reduction may not, since they give the ranges of its variables."""
    claim, domain = obligation
    if premise.where and domain == Domain.WHOLE:
        return False
    if isinstance(premise, Reduction):
        return premise.claim == claim
    return premise.statement == claim.statement and set(premise.assumptions) <= set(claim.assume)


def reduced(claim: Claim, rule: str, certificate: Sequence[Node], premises: Sequence[Theorem | Reduction]) -> Reduction:
    """Raises Rejected unless the premises meet the rule's obligations, one each."""
    obligations, own_where, own_trusts = outcome_of(claim, rule, certificate)
    require(len(premises) == len(obligations), f"{rule} leaves {len(obligations)} claims")
    where, trusts = list(own_where), set(own_trusts)
    for premise, obligation in zip(premises, obligations, strict=True):
        require(meets(premise, obligation), f"{rule} needs a proof of {obligation.claim.statement}")
        trusts.update(premise.trusts)
        if obligation.domain == Domain.KEPT:
            where += premise.where
    conditions = tuple(dict.fromkeys(where))
    return Reduction(claim, rule, tuple(certificate), tuple(premises), conditions, tuple(sorted(trusts)))
