"""Try a relation under every reading and every choice of definitions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice

from flexsym.auditing.manuscripts.definitions import Choice, Scene, choices, named, plainly, with_dependence
from flexsym.core.claim import Claim
from flexsym.core.errors import ContradictionError
from flexsym.core.finding import Finding, Verdict
from flexsym.core.tree import Node
from flexsym.proving.deciding import decide
from flexsym.repairing.samples import plainly_false

MAX_CHOICES = 40
Judge = Callable[[Claim], Finding]


@dataclass
class Attempt:
    scene: Scene
    printed: Node
    choice: Choice
    more: tuple[Node, ...] = ()

    def meaning(self, node: Node) -> Node:
        return with_dependence(self.choice(plainly(node, self.scene)))

    def claim(self, node: Node | None = None) -> Claim:
        return self.scene.claim(self.meaning(node or self.printed), self.choice, *self.more)


@dataclass
class Outcome:
    """Proved under some attempt, or refuted under all, or neither. `failed` holds the attempts that were refuted."""

    finding: Finding
    failed: list[Attempt]


def attempts(scene: Scene, readings: Iterable[Node], more: tuple[Node, ...] = (), keep: frozenset[str] = frozenset()) -> Iterator[Attempt]:
    for printed in readings:
        for choice in choices(plainly(printed, scene), scene, keep):
            yield Attempt(scene, printed, choice, more)


def _undefined(scene: Scene, readings: list[Node], more: tuple[Node, ...]) -> Iterator[Attempt]:
    """With no definition put in, so that a proof names none that it does not need."""
    for printed in readings:
        plain = plainly(printed, scene)
        if not plain.has("diff") and any(scene.of(name) for name in named(plain)):
            yield Attempt(scene, printed, Choice(), more)


def proof_of(scene: Scene, readings: list[Node], more: tuple[Node, ...] = (), judge: Judge | None = None) -> Finding | None:
    for attempt in islice(chain(_undefined(scene, readings, more), attempts(scene, readings, more)), MAX_CHOICES):
        with suppress(ContradictionError):
            claim = attempt.claim()
            if judge or not plainly_false(claim):
                finding = judge(claim) if judge else decide(claim, scene.effort, thorough=False)
                if finding.verdict == Verdict.PROVED:
                    finding.method += attempt.choice.used
                    return finding
    return None


def outcome_of(scene: Scene, readings: list[Node], judge: Judge | None = None) -> Outcome:
    if (proof := proof_of(scene, readings, judge=judge)) is not None:
        return Outcome(proof, [])
    tried = list(islice(attempts(scene, readings), MAX_CHOICES + 1))
    failed, findings, clash = [], [], "no definition applies"
    for attempt in tried[:MAX_CHOICES]:
        try:
            claim = attempt.claim()
            findings.append(judge(claim) if judge else decide(claim, scene.effort))
        except ContradictionError as error:
            clash = str(error)
            continue
        findings[-1].method += attempt.choice.used
        if findings[-1].verdict != Verdict.REFUTED:
            return Outcome(findings[-1], failed)
        failed.append(attempt)
    if len(tried) > MAX_CHOICES or not findings:
        return Outcome(Finding(Verdict.UNDECIDED, "there are too many choices of definitions" if findings else clash), failed)
    return Outcome(findings[0], failed)
