"""How much each fault matters, worked out from what it is and from what inherits it."""

from __future__ import annotations

import re
from decimal import Decimal, InvalidOperation

from flexsym.core.finding import Finding, Severity, heirs_of

SLIGHT = Decimal("0.001")  # a relative error that leaves three digits standing


def in_the_last_digit(printed: str, computed: str) -> bool:
    """Whether a printed number is off by less than ten units in its last place, and by less than `SLIGHT`.

    >>> in_the_last_digit("41.9361", "41.936312"), in_the_last_digit("3", "1.204")
    (True, False)
    """
    shown, right = Decimal(printed), Decimal(computed)
    gap = abs(shown - right)
    return gap < Decimal(10).scaleb(int(shown.as_tuple().exponent)) and gap < SLIGHT * abs(shown)


def _of_number(finding: Finding) -> Severity:
    """A wrong sign reverses what the number says. So does a plan that is called optimal, and is clearly beaten."""
    try:
        printed, computed = Decimal(str(finding.printed)), Decimal(str(finding.computed))
        if in_the_last_digit(str(printed), str(computed)):
            return Severity.NONE
        beaten = finding.label.endswith("/optimal") and abs(printed - computed) >= SLIGHT * abs(printed)
        return Severity.CONCLUSION if beaten or printed * computed < 0 else Severity.NUMBER
    except InvalidOperation:
        return Severity.NUMBER


def _is_a_claim(finding: Finding) -> bool:
    """A lemma or a claim in words. In a manuscript, a sign or an inequality is one too."""
    if finding.file is None:
        return finding.role == "claim"
    return bool(finding.says) or bool(re.search(" [<>]=? ", finding.reading))


def _is_bypassed(slip: Finding, sound: list[Finding]) -> bool:
    """Whether a manuscript goes on rightly: from the slip's correction or, past a derivative, from its sources."""
    sources = {slip.label, *slip.uses} if slip.reading.startswith("diff(") else {slip.label}
    return any(sources & set(other.uses) for other in sound if (other.line or 0) > (slip.line or 0))


def _own_effect(finding: Finding, sound: list[Finding]) -> Severity:
    """What this one statement's failure changes, leaving aside what inherits it."""
    only_on_a_border = finding.needs and all(" != " in need for need in finding.needs)
    if finding.role == "step" or only_on_a_border:
        return Severity.NONE
    if finding.printed is not None:
        return _of_number(finding)
    if finding.cause == "misprint" and (finding.file is None or _is_bypassed(finding, sound)):
        return Severity.NONE
    return Severity.CONCLUSION if _is_a_claim(finding) else Severity.NUMBER


def grade(findings: list[Finding]) -> None:
    """Give each fault the worst effect that it or one of its heirs has.

    A misprint changes nothing. But a manuscript's slip counts as harmless only if a later formula is shown to go on
    rightly, since otherwise the faulty formula may be the result that readers use.
    """
    sound = [finding for finding in findings if finding.verdict.sound]
    by_label = {finding.label: finding for finding in findings}
    for fault in findings:
        effects = (_own_effect(finding, sound) for finding in (fault, *heirs_of(fault, by_label)))
        fault.severity = min(effects, key=lambda effect: effect.rank) if fault.faulty else None
