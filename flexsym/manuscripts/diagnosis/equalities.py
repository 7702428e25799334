"""The ruling on an equality: the route that gives it, or else the slip that keeps it from following."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, field

from flexsym.core.finding import Finding, Verdict
from flexsym.core.worker import Stopped
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import INFINITY, RANGES, Node
from flexsym.manuscripts.algebra.matrix_arithmetic import multiplied_out
from flexsym.manuscripts.algebra.quantities import (
    contains,
    family,
    quantities,
    substituted,
)
from flexsym.manuscripts.context.cues import Derived
from flexsym.manuscripts.context.facts import Fact
from flexsym.manuscripts.context.inquiries import query
from flexsym.manuscripts.context.matrices import multiplies_matrices
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.diagnosis import roles
from flexsym.manuscripts.diagnosis.assertion import doubt_about, is_suspect_without_an_edit, meant_route, own_result
from flexsym.manuscripts.diagnosis.close_calls import is_a_close_call
from flexsym.manuscripts.diagnosis.curvature import with_curvature
from flexsym.manuscripts.diagnosis.doubts import hidden_relation, misreading
from flexsym.manuscripts.diagnosis.edit_kinds import MAX_ODD, PLAIN
from flexsym.manuscripts.diagnosis.following import Search, follow, proved
from flexsym.manuscripts.diagnosis.innocence import is_a_restated_value
from flexsym.manuscripts.diagnosis.plausibility import is_a_plain_derivation, is_a_plain_rearrangement, may_accuse
from flexsym.manuscripts.diagnosis.proofs import Prover
from flexsym.manuscripts.diagnosis.reservations import unfollowed_among
from flexsym.manuscripts.diagnosis.roles import Role
from flexsym.manuscripts.diagnosis.roots import with_its_root
from flexsym.manuscripts.diagnosis.rounding import is_miscalculated, loosely_stated, within_rounding
from flexsym.manuscripts.diagnosis.rulings import (
    OWN_RESULT,
    Mend,
    Ruling,
    given,
    not_followed,
    route_words,
    suspect,
)
from flexsym.manuscripts.diagnosis.slips import SlipSearch
from flexsym.manuscripts.diagnosis.source_slips import doubtful_sources, slip_in_a_source
from flexsym.manuscripts.diagnosis.specialisations import has_data_put_in, special_case, unit_total
from flexsym.manuscripts.diagnosis.suspicion import is_evidence, reach_of
from flexsym.manuscripts.diagnosis.unspoken import (
    evaluates_a_call,
    fits_when_binary,
    implied_definition,
    is_a_simplification,
    may_be_solved,
    vanishing_unknown,
)
from flexsym.manuscripts.filtering.probes import Fit
from flexsym.manuscripts.routes.exploration import Trial
from flexsym.manuscripts.routes.kinds.stationarity import Vanishing
from flexsym.manuscripts.routes.route import Route, Target
from flexsym.manuscripts.statements.manuscript import Link
from flexsym.repairs.edits import flattened

_BUDGETS = {Derived.NOT: 25, Derived.PERHAPS: 50, Derived.SURELY: 110}  # routes that are tested
_MISSES = {Derived.NOT: 3, Derived.PERHAPS: 5, Derived.SURELY: 8}  # routes on which edits are tried
_SHORT = 0.7  # the cost of a route on which one more may stand, as a common factor does
_AS_LIKELY = 0.5  # the gap between two scores within which neither route is preferred
_LISTED = 4  # corrections


@query
def _strangers(target: Target) -> int:
    """How many of its quantities stand on one side alone and in no fact, so that no route can take them out."""
    scope = target.scope
    left, right = (set(quantities(side)) for side in target.relation.args)
    names = {family(quantity) for quantity in left ^ right}
    return sum(not scope.mentions(name) and not scope.mentions(scope.symbols.plain(name) or "") for name in names)


@query
def _rescuer(claim: Node, scope: FormulaScope) -> Fact | None:
    """A formula just after a failing identity that gives one of its symbols a value at which it holds."""
    for fact in scope.ahead:
        value = fact.definition
        if value is None or value.parameters or not contains(claim, value.head):
            continue
        if scope.points.fit(substituted(claim, value.head, value.body)) == Fit.WHOLLY:
            return fact
    return None


@dataclass
class Equality:
    link: Link
    targets: list[Target]  # its readings
    role: Role
    prover: Prover
    sides: tuple[int, ...]  # those that may hold the slip, the likelier first
    _unconfirmed: list[tuple[Trial, Mend]] = field(default_factory=list)  # near misses that the prover left open

    @property
    def source(self) -> str:
        return self.link.text.string

    def ruling(self) -> Ruling:
        matrices = self.targets[0].scope.symbols.matrices
        if multiplies_matrices(multiplied_out(self.targets[0].printed.bare, matrices), matrices):
            return self._open("it multiplies vectors or matrices, which need not commute")
        share = 1 if self.role.derived else 0.3
        marked = len(self.targets[0].renamings) > 1 or self.role.given.endswith("anew")
        budget = _BUDGETS[max(self.role.derived, Derived.PERHAPS) if marked else self.role.derived]
        haste = self.targets[0].scope.haste
        if haste and self.role.asserted:
            haste.routes = math.inf  # to guess that no route gives it would be to guess wrong
        search = follow(self.targets, self.source, self.prover, budget // (1 + 2 * _strangers(self.targets[0])), share)
        if search.ruling is not None:
            return self._masked_slip(search) or with_curvature(with_its_root(search.ruling, self.prover), self.prover)
        if haste and haste.cut_short and not self.role.asserted:
            return self._open("no route gives it")
        if search.unproved:
            partly = all(trial.fit == Fit.PARTLY for trial, _ in search.unproved) and search.missed
            nearest = min((trial.route.cost for trial in search.missed if not trial.odd), default=math.inf)
            remote = all(trial.route.cost > nearest + 1 for trial, _ in search.unproved)  # it may fit by chance
            found = self._slip(search.missed) if partly or remote else None
            return (
                found
                if found is not None and found.mends and found.mends[0].cost < OWN_RESULT
                else self._unproved(search)
            )
        for trial in [trial for trial in search.missed if not trial.odd and not is_a_restated_value(trial, self.role)][
            :3
        ]:
            with suppress(GiveUp):
                if (rounded := within_rounding(trial, self.source)) is not None:
                    rounded.method += f": {route_words(trial)}" if trial.route.sources else ""
                    fault = trial.faults[0].fault if trial.faults else None
                    return Ruling(rounded, trial, sources=trial.route.sources, inherits=fault)
        found = self._slip(search.missed) if search.missed else None
        return found or self._mistaken(search) or self._open("no route gives it")

    def _mistaken(self, search: Search) -> Ruling | None:
        """A suspect, if a short route fits for the wrong function or case, and fails for the right one."""
        trial = search.mistaken
        if trial is None or trial.route.cost > PLAIN or not self.role.derived:
            return None
        rivals = (other for other in search.missed if type(other.route) is type(trial.route) and other.route.sources)
        if not any(other.route.cost <= PLAIN and may_accuse(other) for other in rivals):
            return None
        method = f"it seems that it {route_words(trial)}, but its words or its label speak of another function or case"
        return Ruling(Finding(Verdict.UNDECIDED, method, suspect=True), trial)

    def _masked_slip(self, search: Search) -> Ruling | None:
        """A long route, through special values or unfollowed steps, can hide a slip that a much shorter one shows."""
        found = search.ruling.trial if search.ruling else None
        if found is not None and isinstance(found.route, Vanishing):  # a sign or a number is not left out on purpose
            return self._close_call([trial for trial in search.missed if type(trial.route) is Route and not trial.odd])
        if found is None or (self.role.asserted and not found.route.chooses_its_subject):
            return None
        unsure = len(found.route.sources) > 1 and bool(unfollowed_among(found.route.sources))
        solving = len(found.route.sources) > 2 and any(step.equation is not None for step in found.route.steps)
        if sum(step.held for step in found.route.steps) < 2 and not unsure and not solving:
            return None
        shorter = [trial for trial in search.missed if not trial.odd and trial.route.cost < found.route.cost - 0.7]
        shorter = [trial for trial in shorter if not trial.route.chooses_its_subject]
        near = self._near_miss(shorter, ways=(False,)) if shorter else None
        if near is None or misreading(near[0], self.source):
            return None
        return suspect(*near, f"by a longer route it {route_words(found)}")

    def _open(self, reason: str, trial: Trial | None = None) -> Ruling:
        return given(self.role.given) if self.role.given else not_followed(reason, trial)

    def _unproved(self, search: Search) -> Ruling:
        """A route fits at some points at least, and the prover does not confirm it."""
        trial, finding = max(search.unproved, key=lambda pair: pair[0].fit)
        declared = bool(trial.target.scope.statement.assumed) or self.role.asserted == roles.COMMENT
        if finding.verdict == Verdict.REFUTED and self.role.asserted and declared:
            return self._refuted(trial, []) or self._open("the prover does not confirm it", trial)
        if finding.verdict != Verdict.REFUTED:
            reason = f"it seems that it {route_words(trial)}, but that is not proved: {finding.method}"
            return self._open(reason, trial) if trial.fit == Fit.PARTLY else not_followed(reason, trial)
        ruling = self._open(f"it {route_words(trial)} only for some values of its symbols", trial)
        if not self.role.given:
            ruling.finding.hint = self._hint(trial)
        return ruling

    def _hint(self, trial: Trial) -> str:
        """An assumption is offered only if the link is proved under it."""
        claim = self.prover.claim(trial, trial.claim, [], freely=False)
        with suppress(Stopped):
            needs = self.prover.call("flexsym.repairs.assumptions:needs", claim, self.prover.effort)
            if needs and trial.target.scope.symbols.names_all_of(claim.statement):
                return f"assume {needs[0]}"
        return ""

    def _near_miss(
        self, trials: list[Trial], ways: tuple[bool, ...] = (False, True)
    ) -> tuple[Trial, list[Mend]] | None:
        """The cheapest route and edit together, of those that are believed and proved.

        `ways` says whether an edit is solved for, or guessed among the slips of known kinds.
        """
        limit = reach_of(self.role, self.targets[0].printed) - 1
        likely = [t for t in trials if len(t.odd) <= MAX_ODD + (t.route.cost < _SHORT) and t.route.cost <= limit]
        plausible = [trial for trial in likely if may_accuse(trial)]
        likely, rest = plausible[: _MISSES[self.role.derived]], plausible[_MISSES[self.role.derived] :]
        likely += [trial for trial in rest if not trial.odd][:2]  # short routes with odd quantities crowd these out
        searches = {id(t): SlipSearch(self.link, t, [x for x in likely if x.target is t]) for t in self.targets}
        for solving in ways:
            found: list[tuple[float, Trial, list[Mend]]] = []
            for trial in likely[: 3 if solving else None]:
                if (solving and not self.role.derived) or (found and min(f[0] for f in found) < trial.route.cost + 1):
                    continue
                mends = searches[id(trial.target)].mends(trial, self.sides, solving)
                trial = trial.pruned(mends[0].edited) if mends else trial
                mends = [mend for mend in mends if is_evidence(mend, trial, self.role)]
                mends.sort(key=lambda mend: (mend.cost + 1.1 * self.sides.index(mend.path[0]), -len(mend.path)))
                if mends:
                    found.append((trial.route.cost + mends[0].cost + (0.5 if trial.faults else 0), trial, mends))
            for _, trial, mends in sorted(found, key=lambda item: item[0])[:2]:
                if confirmed := self._confirmed(trial, mends):
                    return trial, confirmed
                self._unconfirmed.append((trial, mends[0]))
        return None

    def _confirmed(self, trial: Trial, mends: list[Mend]) -> list[Mend]:
        """The best edit on each side, and those that are as good, if they are proved."""
        found: dict[object, Mend] = {}
        for mend in mends[: 2 * _LISTED]:
            rivals = [other for other in found.values() if other.path[0] == mend.path[0]]
            if (rivals and mend.cost > rivals[0].cost) or (found and mend.cost > min(m.cost for m in found.values())):
                continue
            if flattened(mend.edited) in found or len(found) == _LISTED:
                continue
            with suppress(GiveUp):
                if self.prover.prove(trial, trial.claim_for(mend.edited), 0.5).verdict == Verdict.PROVED:
                    found[flattened(mend.edited)] = mend
        return list(found.values())

    def _excuse(self, meant: Trial, trials: list[Trial]) -> str:
        """Why a link that fails on every route is not even a suspect; or ""."""
        if reason := misreading(meant, self.source) or loosely_stated(trials[0], self.source):
            return reason
        if is_a_simplification(meant):
            return "its words simplify it in a way that no formula states"
        cues = meant.target.scope.cues
        if cues.reasoning and cues.extreme and (case := special_case(meant)):
            return f"it holds if {case}, as its words may say"
        if has_data_put_in(meant):
            return "it may put in numbers that only the words give"
        if name := unit_total(meant):
            return f"it holds if the members of {name} add up to 1, which no formula of its route says"
        if self.role.asserted == roles.CHAIN and evaluates_a_call(meant):
            return "it may put in the value of a function that no formula gives"
        bare = self.role.asserted == roles.DERIVATIVE or (self.role.asserted and not meant.route.sources)
        if bare and cues.equating and may_be_solved(meant):
            return "its words may set it up as an equation to be solved"
        if not trials[0].odd and not self.role.asserted:
            return ""
        likeliest = [trial for trial in trials[:4] if trials[0].odd or trial.score < trials[0].score + _AS_LIKELY]
        zero = next(filter(None, map(vanishing_unknown, likeliest)), None)
        return f"it holds only if {zero} is 0" if zero else ""

    def _slip(self, trials: list[Trial]) -> Ruling | None:
        alone = not any(trial.route.sources for trial in trials) and not self.targets[0].printed.has(*RANGES)
        if not self.role.derived and alone and trials[0].odd:
            return None
        commented = self.role.asserted == roles.COMMENT
        main = meant_route(trials, self.role) if self.role.asserted else None
        if not commented and (reason := self._excuse(main or trials[0], trials)):
            return self._close_call(trials) or self._open(reason)
        rescuer = None if commented or trials[0].route.premises() else _rescuer(trials[0].claim, self.targets[0].scope)
        if rescuer is not None and rescuer.statement in self.targets[0].scope.solving:
            if self.role.asserted not in ("", roles.SENTENCE) or not self.targets[0].opening:
                return given("an equation, which the text goes on to solve")
            return self._in_an_equation([trial for trial in trials if trial.route.premises()])
        trial, mends = self._near_miss([main] if commented and main else trials) or (main, [])
        if blamed := slip_in_a_source(self.link, trial or trials[0], mends, self.role, self.prover):
            return blamed
        if trial is None:
            return self._lost_on_the_way(trials[0]) or self._unconfirmed_slip()
        if not commented and not (mends and mends[0].cost <= PLAIN) and (implied := implied_definition(trial)):
            return self._open(f"it holds if {implied}, which no formula says", trial)
        hidden = "" if commented else hidden_relation(trial)
        usual = trial.target is self.targets[0]
        doubt = "" if commented else hidden or doubt_about(trial, mends, self.role, self.source, usual)
        if not (doubt or mends or commented) and (unsure := doubtful_sources(trial, self.role)):
            doubt = f"the slip may lie in {unsure[0].place}, which was not confirmed"
        doubt = doubt or (f"it holds given {rescuer.place}, which comes after it" if rescuer else "")
        ruling = self._refuted(trial, mends) if self.role.asserted and not doubt else None
        if (ruling is None or ruling.is_flagged) and fits_when_binary(trial):
            return self._open("it fits only where its binary variables are 0 or 1, and that was not proved", trial)
        if ruling is not None:
            return ruling
        if mends:
            return suspect(trial, mends, doubt)
        if doubt and not hidden and is_suspect_without_an_edit(trial, self.role):
            return self._suspect_without_an_edit(trial, f"It is not refuted, since {doubt}.")
        reason = f"its sides differ, but {doubt}" if doubt else "no route gives it"
        return self._unconfirmed_slip() or self._open(reason, trial)

    def _unconfirmed_slip(self) -> Ruling | None:
        """A close call whose edit fits at every point, but is not proved, is a suspect with no correction."""
        for trial, mend in self._unconfirmed:
            if not is_a_close_call(mend, trial, self.role) or misreading(trial, self.source):
                continue
            if trial.target.scope.points.fit(trial.claim_for(mend.edited)) == Fit.WHOLLY:
                method = f"it does not fit as printed, but after one small edit it seems that it {route_words(trial)}"
                note = "That edit is not shown, since it was not proved."
                finding = Finding(Verdict.UNDECIDED, method, suspect=True, note=note)
                return Ruling(finding, trial, sources=trial.route.sources)
        return None

    def _close_call(self, trials: list[Trial]) -> Ruling | None:
        """A suspect, even though the link may also be taken in a way in which it is right."""
        short = [trial for trial in trials if trial.route.sources and trial.route.cost <= PLAIN and len(trial.odd) <= 2]
        found = self._near_miss(short, ways=(False,)) if short else None
        if found is None or misreading(found[0], self.source):
            return None
        elsewhere = bool(misreading(trials[0], self.source)) and not self._excuse(found[0], [found[0]])
        return suspect(*found, "") if elsewhere or is_a_close_call(found[1][0], found[0], self.role) else None

    def _in_an_equation(self, trials: list[Trial]) -> Ruling:
        """One that the text goes on to solve is no identity, but it may have come from another equation with a slip."""
        found = self._near_miss(trials) if trials else None
        if found is not None:
            return suspect(*found, "")
        if lost := self._lost_on_the_way(trials[0]) if trials else None:
            return lost
        if self.role.derived == Derived.SURELY:
            return self._open("no route gives it")
        return given("an equation, which the text goes on to solve")

    def _lost_on_the_way(self, trial: Trial) -> Ruling | None:
        """A suspect without an edit: the text derives it, and its plain route gives something else."""
        plain = is_a_plain_rearrangement(trial, self.role) or is_a_plain_derivation(trial, self.role)
        plain = plain or is_miscalculated(trial)
        if self.role.given or not plain or hidden_relation(trial) or misreading(trial, self.source):
            return None
        return self._suspect_without_an_edit(trial, "")

    def _suspect_without_an_edit(self, trial: Trial, note: str) -> Ruling:
        """The filter only estimates an endless integral or sum, so a link with one needs a witness."""
        if any(part.op in RANGES and part.args[2] == INFINITY for part in trial.claim.walk()):
            finding = self.prover.refute(trial, trial.claim)
            if finding.verdict == Verdict.PROVED:
                return proved(trial, finding)
            if finding.verdict != Verdict.REFUTED:
                return self._open("no route gives it", trial)
        mends = own_result(self.link, trial, self.prover)
        method = f"the text derives it, but it is false that it {route_words(trial)}"
        finding = Finding(Verdict.UNDECIDED, method, suspect=True, note=note)
        return Ruling(finding, trial, mends, mends[0].edited if mends else None, sources=trial.route.sources)

    def _refuted(self, trial: Trial, mends: list[Mend]) -> Ruling | None:
        finding = self.prover.refute(trial, trial.claim)
        if finding.verdict == Verdict.PROVED:  # it holds on the stated ranges, where no random point fell
            return proved(trial, finding)
        if finding.verdict != Verdict.REFUTED:
            stopped = finding.method.startswith("could not") and not mends
            return not_followed(finding.method, trial) if stopped else None
        finding.method = f"{self.role.asserted} asserts that it {route_words(trial)}, and an exact witness refutes that"
        ruling = Ruling(finding, trial, mends or own_result(self.link, trial, self.prover), sources=trial.route.sources)
        ruling.corrected = ruling.mends[0].edited if ruling.mends else None
        return ruling
