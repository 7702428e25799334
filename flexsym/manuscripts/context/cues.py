"""What the words before a formula say about where it comes from."""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import IntEnum

from flexsym.manuscripts.context.play import Play, play_in
from flexsym.manuscripts.context.series_orders import stated_order
from flexsym.manuscripts.statements.manuscript import DISPLAY, Sentence, Statement


def _any_of(*words: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(words)})", re.IGNORECASE)


_OPERATIONS = {
    "substitute": _any_of("substitut", "insert", "plug", "putting", "replac", "eliminat", "combin", "using"),
    "solve": _any_of("solv", "solution", "rearrang", "isolat", "rewrit", "simplif", "dividing", "multiplying"),
    "differentiate": _any_of("differentiat", "derivative", "implicit function"),
    "add": _any_of(r"sum\b", "adding", "total", "together", "joint"),
    "integrate": _any_of("integrating", "summing"),
    "optimise": _any_of(
        "first[- ]order", r"f\.?o\.?c", "necessary condition", "optim", "minimi[sz]", "maximi[sz]", "stationar", "kuhn",
        "kkt", "to zero", "to 0", "best", "least", "lowest", "highest", "equilibri", "reaction", "euler",
        r"derivatives? of (?:\w+ ){0,2}(?:profit|utility|objective|lagrang|hamilton|welfare|payoff)",
        r"marginal \w+ (?:is )?equals?\b", "(?:peaks|greatest|smallest|largest|maximum|minimum) (?:at|when|occurs)",
        r"(?:chooses|picks|selects|charges|produces|orders|stocks)\W*$", "vanishes (?:at|when)",
        "(?:whose|its) (?:maximum|minimum)",
    ),
    "equate": _any_of(
        "equating", "matching", "equal to each other", "equilibri", "coordinat", r"setting\b.*\bequal",
        "markets?[- ]clear", "clears? the market", "(?:supply|demand) equals", "intersect",
    ),
    "rest": _any_of("steady[- ]state", "stationary (?:state|value|level|equil)", "fixed point", "long[- ]run"),
    "boundary": _any_of("(?:boundary|initial|terminal) (?:condition|value)", "constants? of integration"),
    "join": _any_of("continuity", "continuous at"),
    "symmetry": _any_of("symmetr", "identical"),
    "marginal": _any_of("marginal", "derivative", "slope", "wage", "rental", "return (?:to|on) capital"),
    "approximate": _any_of(
        "approximat", "taylor", "neglect", "truncat", "series", "expansion", "higher[- ]order", "ignor",
        "small", "negligib", "lineari[sz]", "to (?:the )?(?:first|second|third)[- ]order(?! cond)",
    ),
    "linearise": _any_of("log[- ]?linear", "lineari[sz]", "(?:log|percentage)[- ]deviation"),
    "limit": _any_of("limit", "tends", "approaches", "goes to", "vanish"),
}  # fmt: skip
_RESULT = _any_of(
    r"(?:we|one|to|you)(?: \w+){0,2} (?:get|obtain|find|arrive|derive|see|conclude|deduce|recover)", "yields?",
    r"gives?\b", "leads? to", "becomes?", "reduces", "collapses", "simplif", "impl(?:y|ies)", "follows that",
    "it follows", "results in", "resulting in", "leaves", "tells us", "takes the form", "(?:re)?written as", "rewrit",
    "rearrang", "substitut", "solving", "plug", "combining", "differentiating", "integrating", "equivalent",
    r"comes? out", "turns", "after some", "obtained", r"solve(?: \S+){0,3} for", "shows that", "reads", "verif",
    "(?:can be|easily) (?:shown|seen)", "show that", "comes to", "hessian",
    r"setting\b.*\bto (?:zero|0)", "tak(?:e|ing) (?:the |natural |partial )*(?:log|deriv|ratio|limit)",
    "in logs", "dividing", "multiplying",
    "subtracting", "equating", r"iterat(?:e|ing)\b", "inserting", "expanding", "factoring", "collecting", "cancell?ing",
    "determines? the", "implicit function", "leibniz", "h[oô]pital", "(?:chain|product|quotient) rule", "by parts",
    "envelope", "re-arrang", "re-?formulat", "way (?:to write|of writing)", "put differently",
    "(?:be|is) (?:arranged|expressed) as", "(?:this|which|it) (?:can|may) be written",
    "eliminating", "pins? down", "delivers", "left with", "tends to", "by substitution",
    "re-writ", "lineari[sz]", "(?:the|whose|its|with) solution",
    "(?:multiply|divide|differentiate) (?:both|through|each|this|it|by)",
)  # fmt: skip
_THEREFORE = _any_of(
    "hence", "thus", "therefore", r"so\b", "consequently", r"then\b", "we have", r"or\b", r"i\.e", "that is", "whence",
    "accordingly", "which", "since", "because", "recall",
    "first[- ]order (?:necessary )?condition", r"f\.?o\.?n?\.?c", "euler equation", "steady[- ]state",
    "fixed point", "long[- ]run", "optimum", r"in (?:\w+[- ]){1,2}terms", "cross(?:es)? at", "intersect",
    "resulting", "corresponding", "normali[sz](?:ing|ation) cond", "(?:sum|add)s? (?:up )?to (?:one|unity)",
    "similarly", "likewise", "analogously", "by symmetry", "(?:its|whose|the) inverse", "inverting",
    r"optim\w+ (?:\S+ ){0,4}(?:satisf|solves)", "(?:necessary|optimality) conditions?", "costate",
    "characteristic (?:equation|polynomial)", "jacobian", "cramer", "in matrix (?:form|notation)",
    "(?:we|one|you) (?:can|may) (?:now |then |also )?(?:write|express|compute|calculate)", "this means",
)  # fmt: skip
_GIVING = _any_of(
    "defin", r"let\b", "denot", "assum", "suppos", r"where\W*$", r"with\W*$", "we (?:write|put|set|call|model)",
    "subject to", "constraint", "guess", "conjectur", "postulat", "specif", "to put",
    "(?:objective|problem|aim|goal) is",
)  # fmt: skip
_CONDITIONS = _any_of("first[- ]order (?:necessary )?condition", r"f\.?o\.?c")  # of a problem, which they do not pose
_PUTTING_IN = _any_of("substitut", "insert", "plug", "combin", "using")  # a constraint, which they do not pose either
_REWORDING = _any_of(r"(?:an)?other way (?:to write|of writing)", "alternative (?:form|expression|way)")
_POSING = _any_of("constraint", "(?:objective|problem) is")
_VARYING = _any_of(
    "instead", "alternative", "suppos", "assum", "consider", r"if\b", r"when\b", r"case\b", "variant", "modif",
    "extend", "without", "similarly", "likewise", "analog", r"now (?:the|that|let|we add)", "another", "second model",
    "general",
)  # fmt: skip
_DEPARTING = _any_of(
    "instead", "alternativ", "variant", "modif", "extend", "second model", "contrast", "conversely", "otherwise",
    "(?:an)?other (?:hand|case|root|solution|example|model)", "now (?:suppose|assume|let|take|consider)",
    "(?:suppose|assume|consider) now", "asymmetr", "opposite",
)  # fmt: skip
_DIFFERING = _any_of(
    "without", "(?:an|the )other", r"different\b", "revers", "example"
)  # only in the formula's own clause
_CONDITION = _any_of(
    r"if\b", "iff", "only if", "provided", "requir", "must", "condition", "needs? to", "need that",
    r"needs\W*$", "as long as",
    "unless", "whenever", "ensur", "such that", "whether",
)  # fmt: skip
_ANSWERED = re.compile(r"\b[Ii]f\b[^■]*?(?:\bthen\b|,(?= (?:we|you|one|it|this|the|her|his|its|their) ))")
_SIMPLIFYING = _any_of(
    "ignor", "neglect", "negligib", "disregard", "dropping", "omitting",
    r"(?:for|is|are|when|if) (?:\w+ )?(?:small|large)\b",
    r"normali[sz]\w* (?:[a-z]+ ){0,4}to\b", "costless", r"(?:zero|no) (?:\w+ ){0,2}costs?\b",
    "symmetr", "identical", "approximat", "roughly", "to (?:first|second)[- ]order", "lineari[sz]",
    "tiny", "infinitesimal", "(?:close to|near) zero", "(?:leading|dominant)[- ](?:term|order)",
    r"(?:up to|apart from|except for) (?:an?|some|the) (?:\w+ )?(?:constant|factor)", "in (?:absolute|magnitude)",
    r"is (?:an )?(?:even|odd)\b(?! (?:more|less|if|when|\w+er\b))", "measured in",
    "orthogonal", "uncorrelated", "idempotent", r"cross[- ]terms? (?:vanish|cancel|drop|(?:is|are) zero)",
)  # fmt: skip
_REASONING = re.compile(  # a clause that the formula is then drawn from
    r"\b(?:[Ss]ince|[Bb]ecause|[Uu]nder)\b|\w[,.;:] +(?:and )?(?i:so|hence|thus|therefore|then|consequently)\b"
)
_EXTREME = _any_of(  # words that can fix a parameter without naming it
    "zero", r"(?:no|not|none|nothing|without|free|one|unity)\b", "absen", "vanish", r"full\b", r"complete\b", "perfect",
    r"same\b", r"equal(?:s|ly)?\b", r"constant\b", "single", "monopol", "duopol", "instantaneous", "infinite",
    "unlimited", "independent", "balanced", "deterministic", "neutral", "normali[sz]", r"\w+less\b", "myopic",
    "homogen",
)  # fmt: skip
_OPENS_A_CASE = re.compile(r"(?:^|[.;:] )\W*(?:With|Under|Along|In (?:an?|the \w+ case)|Now (?:take|use)|Take)\b")
_CIRCUMSTANCE = re.compile(  # "with a subsidy, it becomes", but not "with these definitions" or "in other words"
    r"^\W*(?:(?:and|but|hence|so|thus|then|now),? )?(?:with|under|for|if|when|in (?=an? ))\s*"
    r"(?!th(?:is|ese|at|ose)\b|some\b|the (?:above|help|aid|same)|(?:a )?(?:little|bit|few)|simpl|conven|brevity|later"
    r"|example|instance|we\b|you\b|one\b"
    r"|.*\b(?:conve?x|concav|optimality|stability|completeness|we (?:compute|calculate|check|evaluate|verify)))"
    r"[a-z][^$@]*$",
    re.IGNORECASE,
)
_EQUATING = _any_of(
    r"set(?:s|ting)?\b.*\bequal(?! to (?:zero|0|\$))", "equat(?:es|ing)", "equali[sz]", "indifferen", "break[- ]even",
    "at (?:the|an?|this) (?:optim|equilib|solution|minimum|maximum|steady)",
    r"(?:mix|choos|chosen|adjust|pick|select)\w*(?: \S+){0,6} so that", r"until\W*$", r"are equal\b", "tangen",
    "arbitrage", "continuity", "(?:supply|demand|cost|revenue) equals", "clear(?:s|ing)",
    r"(?:when|if|iff|solving|solves?|satisf\w+|(?:defined|determined) by|requires?|such that|in equilibrium)\W*$",
)  # fmt: skip
_UNCONSTRAINED = _any_of("unconstrained", "ignor", "without the constraint", "relax", "not bind")
_DISOWNING = _any_of(
    "mistake", "wrong", "incorrect", "erroneous", "fallac", "tempting", "is it true", "not true", r"false\b",
    "(?:find|spot) the (?:error|flaw)", "(?:does|need) not hold", "modulo", "(?:in|as an?) per ?cent",
)  # fmt: skip
_DISOWNING_AFTER = re.compile(
    r"\W*(?:(?:which|but (?:this|that)) is (?:\w+ )?(?:false|wrong|absurd|impossible|incorrect|contradiction)"
    r"|a contradiction)"
)


class Derived(IntEnum):
    """How plainly the words say that a formula is worked out from others."""

    NOT = 0
    PERHAPS = 1  # "hence"
    SURELY = 2  # "which gives", a cited formula, or an arrow


@dataclass(frozen=True)
class Cues:
    derived: Derived = Derived.NOT
    operations: frozenset[str] = frozenset()
    cited: tuple[Statement, ...] = ()
    giving: bool = False  # "let", "define", "assume"
    varying: bool = False  # "instead", "suppose": a name may be used for something new
    conditional: bool = False  # "if", "provided": a relation may be asked for, and not claimed
    simplifying: bool = False  # "ignoring", "by symmetry": the words take a step that no formula shows
    equating: bool = False  # "sets equal", "is indifferent when": an equation may be set up, and not claimed
    disowning: bool = False  # "a common mistake", "in per cent": the formula is not meant as it stands
    order: int = 0  # of a series, if the words name it
    departing: bool = False  # "instead", "by contrast": the words announce that it differs from what came before
    play: Play = Play()
    reasoning: bool = False  # "demand is steady, so": it is drawn from a statement in words
    extreme: bool = False  # "no", "free", "the same": the words may fix a parameter
    recasting: bool = False  # "with a subsidy", "for complements": its clause opens with a new circumstance in words
    unconstrained: bool = False  # "ignoring the constraint"

    @property
    def names_a_step(self) -> bool:
        """Whether the sentence names both an operation and its sources, as "substituting (3) into (5)" does."""
        named = self.operations & {"substitute", "solve", "differentiate", "integrate"}
        return bool(named and self.cited) and not self.giving


def _last_place(pattern: re.Pattern[str], words: str) -> int:
    return max((found.end() for found in pattern.finditer(words)), default=-1)


def _cited(words: str, sentence: Sentence) -> list[Statement]:
    return [statement for k in re.findall(r"@(\d+)", words) for statement in sentence.cites[int(k)]]


def may_change_the_model(words: str) -> bool:
    return bool(_VARYING.search(words) or _DEPARTING.search(words) or re.search(r"\bNow\b", words))


def _play(statement: Statement, earlier: str) -> Play:
    """The formula's own sentence decides, if it says anything."""
    own = play_in(statement.before)
    return play_in(earlier) if own == Play() else own


def cues_of(statement: Statement, sentence: Sentence, previous: Sentence | None) -> Cues:
    """The clause that leads to the formula counts. One that stands alone is led by the sentence before."""
    clauses = [part for part in statement.before.split(DISPLAY) if re.search(r"\w", part)]
    if re.search(rf"{DISPLAY}\W*$", statement.before) and statement.joint == "":
        clauses = [_GIVING.sub("", clause) for clause in clauses]  # "let" ends with the display that it opens
    while len(clauses) > 1 and re.fullmatch(r"\W*(?:and|while|respectively)\W*", clauses[-1]):
        clauses.pop()
    clause = clauses[-1] if clauses else ""
    after = statement.after.split(DISPLAY)[0] if DISPLAY not in statement.after else ""
    cited = [*_cited(clause, sentence), *_cited(after, sentence)]
    earlier = previous.words if previous and not previous.statements and previous.kind != "heading" else ""
    if previous and previous.paragraph == sentence.paragraph and not cited and len(clause.split()) < 6:
        cited = _cited(previous.words.rpartition(DISPLAY)[2], previous)
    near = previous is not None and (previous.paragraph == sentence.paragraph or not clause)
    if not clause and previous is not None:
        complete = any(node.is_statement for inline in previous.maths for node in inline.nodes)  # "Let K > 0."
        clause = "" if complete or DISPLAY in statement.before else earlier
    if statement.joint not in ("", "row", ",", "and", "=>"):
        clause = statement.joint
    using = _CONDITIONS.search(clause) or _PUTTING_IN.search(clause)
    giving = _last_place(_GIVING, _POSING.sub("", clause) if using else clause) > max(
        _last_place(_RESULT, clause), _last_place(_THEREFORE, clause)
    )
    if statement.joint == "=>":
        derived, giving = Derived.SURELY, False
    elif giving:
        derived = Derived.NOT
    elif cited or _RESULT.search(clause):
        derived = Derived.SURELY
    else:
        derived = Derived.PERHAPS if _THEREFORE.search(clause) else Derived.NOT
    words = f"{earlier} {clause}" if len(clause.split()) < 6 else statement.before
    context = _REWORDING.sub("", f"{earlier if near else ''}. {statement.before}")
    lead = previous.words.rpartition(DISPLAY)[2] if previous and near and DISPLAY not in statement.before else ""
    reason = f"{lead} {clause} {after}"
    return Cues(
        derived,
        frozenset(name for name, pattern in _OPERATIONS.items() if pattern.search(words)),
        tuple(dict.fromkeys(other for other in cited if other is not statement)),
        giving or statement.defining,
        bool(_VARYING.search(context) or _OPENS_A_CASE.search(context)),
        bool(_CONDITION.search(_ANSWERED.sub("", clause))),
        bool(_SIMPLIFYING.search(f"{words} {after}")),
        bool(_EQUATING.search(clause)),
        bool(_DISOWNING.search(clause) or _DISOWNING_AFTER.match(after)),
        stated_order(f"{statement.before.rpartition(DISPLAY)[2]} {after}", sentence)
        or (stated_order(earlier, previous) if previous and near else 0),
        bool(_DEPARTING.search(context) or _DIFFERING.search(_REWORDING.sub("", clause))),
        _play(statement, earlier),
        bool(_REASONING.search(reason)),
        bool(_EXTREME.search(reason)),
        bool(_CIRCUMSTANCE.match(clause)),
        bool(_UNCONSTRAINED.search(statement.before)),
    )
