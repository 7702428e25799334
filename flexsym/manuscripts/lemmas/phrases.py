"""Read the sentences of a lemma, a proposition or the like as assertions, each under the hypotheses that reach it.

A misread lemma would be a false accusation. So a condition is taken to reach as far as it may, and words that are not
understood are reported as an `unknown` assertion, never guessed at.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from flexsym.manuscripts.lemmas.assertions import Assertion, Hypotheses
from flexsym.manuscripts.lemmas.clauses import Clause, read_clauses
from flexsym.manuscripts.lemmas.conclusions import Conclusion, contrary
from flexsym.manuscripts.lemmas.descriptions import NOUN_PHRASE
from flexsym.manuscripts.lemmas.glossary import Glossary
from flexsym.manuscripts.lemmas.hypotheses import OPENER, read_hypotheses
from flexsym.manuscripts.lemmas.mentions import Mention, Mentions
from flexsym.manuscripts.lemmas.parallels import by_brackets, by_lists
from flexsym.manuscripts.lemmas.predicates import Change, read_change
from flexsym.manuscripts.statements.manuscript import Sentence

__all__ = ["Assertion", "read_lemma"]

MAX_LENGTH = 1500  # of a sentence that is read
_TITLE = re.compile(r"^\W*(?:lemma|proposition|theorem|corollary) ?[A-Z]?[\d.]*(?: \([^()]*\))?[\s.:]*", re.IGNORECASE)
_ITEM = r"(?<!\S)\((?:[ivx]{1,4}|[a-h]|\d)\) |^(?:[ivx]{1,4}|[a-h]|\d)[.)] |(?<=[,;:] )[ivx]{1,4}\) "
_BREAK = re.compile(
    r"(?P<gloss>:(?= |$)|[,;]? ?\b(?:that is(?: to say)?,"
    r"|i\.e\.,?|in other words,?|(?:or )?equivalently,?|namely,?)(?= ))"
    rf"|;|(?P<item>{_ITEM})|(?:, and|,? but|,? while|,? whereas)(?= (?:if|when|for \$|otherwise)[^,]*(?:, | then ))"
    r"|,? and(?= for (?:(?:an?|any|each|every|fixed|given) )+\$)"
    r"|, (?:so(?: that)?|(?:which (?:means|implies|shows)|meaning|implying) that)(?= (?!long as)(?!.*\bthen\b))",
    re.IGNORECASE,
)
_CONNECTIVE = re.compile(
    r"(?:(?:and|but|then|moreover|further(?:more)?|in addition|also|in (?:this|that) case|in particular|hence|thus|"
    r"therefore|consequently|as a result|finally|however|conversely|by contrast|in contrast|"
    r"clearly|similarly|meanwhile|while|whereas|although|(?:by )?comparing [^,$#]+(?=,)|"
    r"obviously|evidently|so(?! long| does| do| is| are)|(?:note|notice|observe|we (?:see|find|conclude)) that|"
    r"(?:it follows|it is (?:clear|obvious|evident)|this (?:shows|implies|means)) that|"
    r"it (?:can (?:easily )?be (?:shown|seen|verified)|is easy to (?:see|show|verify)) that)\b,? ?)+",
    re.IGNORECASE,
)
_CONTINUING = re.compile(r"\b(?:in addition|additionally|moreover|further(?:more)?|also)\b", re.IGNORECASE)
_SUPPOSING = re.compile(r"(?:suppose|assume|let|fix|consider|define|denote|set|put)\b", re.IGNORECASE)
_LEADING = re.compile(rf"(?:{OPENER}|as|in|at|on|other things|all else)\b", re.IGNORECASE)
# "If $x > 0$ the cost is ...", or "Without returns the cost is ...".
_COMMALESS = re.compile(
    r"(?:[^,$#]+[$#]\d+(?: and [$#]\d+)*|(?:without|with|under|in|at) (?:the )?"
    r"(?!(?:all|both|each)\b)[\w-]+(?: [\w-]+)?"
    r"(?<! of)(?<! in)(?<! on)(?<! to)(?<! and)(?<! that))(?= (?:the|we|it) | [$#]\d+)",
    re.IGNORECASE,
)
_DEFINITE = re.compile(
    r"the hessian(?: matrix)? of (?P<subject>(?:the [\w -]+ )?\$\d+)"
    r"(?P<variables> (?:in|with respect to) \$\d+(?:(?:,| and|, and) \$\d+)*)?"
    r" is (?P<sign>positive|negative)[- ](?P<semi>semi[- ]?)?definite",
    re.IGNORECASE,
)
_EFFECT = r"(?:raises|lowers|increases|decreases|reduces) "
_SHARED_CAUSE = re.compile(
    r"(?P<cause>\b(?:an? (?:higher|larger|greater|lower|smaller)|an increase in|a decrease in|raising|increasing)"
    rf"[a-z ]* \$\d+) (?P<first>{_EFFECT}[^,;.]+?),? (?:and|but) (?P<second>{_EFFECT})",
    re.IGNORECASE,
)
_FORMULA = re.compile(r"(?:for [^,]*, )?[$#]\d+(?:$|,| and | for )")
_PREAMBLE = re.compile(
    r"(?:we have )?(?:the following(?: \w+)?(?: holds?| (?:is|are) true)?)?|it holds(?: that)?|we have(?: that)?"
    rf"|the {NOUN_PHRASE} satisf(?:y|ies)",
    re.IGNORECASE,
)
# What comes after these is not asserted outright, or speaks of a number that has not been named.
_GOVERNING = re.compile(
    r"\b(?:there (?:exists?|is|are)|equivalent|one of|either|for some|false|cannot)\b", re.IGNORECASE
)


@dataclass
class _Part:
    """A sentence is cut into parts at a semicolon, a colon, a numbered item, "that is" or a second "if"."""

    words: str
    is_gloss: bool  # it says the part before it again, or the other way round
    is_heading: bool  # it ends with a colon, or leads to a numbered item
    is_item: bool
    clauses: list[Clause] = field(default_factory=list)
    assertions: list[Assertion] = field(default_factory=list)

    @property
    def is_formal(self) -> bool:
        return bool(self.clauses) and all(clause.mark for clause in self.clauses)


def _as_a_shape(found: re.Match[str]) -> str:
    """A definite Hessian has the formal reading of a strict shape: the signs of its leading minors."""
    shape = "convex" if found["sign"].lower() == "positive" else "concave"
    return f"{found['subject']} is jointly {'' if found['semi'] else 'strictly '}{shape}{found['variables'] or ''}"


def _tidied(words: str) -> str:
    words = re.sub(r"\((strictly|weakly|jointly)\)", r"\1", _TITLE.sub("", words))
    words = _SHARED_CAUSE.sub(r"\g<cause> \g<first>, and \g<cause> \g<second>", words)
    words = re.sub(r"(?i)\b(?:firm|player|retailer|country|agent) (?:\d|\$\d+)['’]s (?=[a-z ]+ \$)", "the ", words)
    words = re.sub(r" and, for (?:an? )?(?:fixed|given) [a-z ]*\$\d+, (?=(?:in|de)creasing)", " and ", words)
    words = re.sub(r"(?<=\d) of the [a-z-]+ (?:firm|player|retailer|supplier|manufacturer)(?= is )", "", words)
    words = re.sub(r"(?<= its) own(?= [a-z ]+ \$)", "", words)
    words = _DEFINITE.sub(_as_a_shape, words)
    words = re.sub(r"^(?:Since|Because) (\$\d+(?: and \$\d+)?), ", r"\1; ", words)  # a reason is asserted too
    words = re.sub(r"(?i)\bnon[- ](?=negative|positive|zero|increasing|decreasing)", "non", words)
    words = re.sub(r"(?i)\b(if|suppose|assume), (in addition|moreover|furthermore|additionally),", r"\1 \2", words)
    words = re.sub(r"(?i),? ?\bceteris paribus\b,?", "", words)
    words = re.sub(r" \((i\.e\.,?|that is,) (\$\d+)\)(?=[;.]|$)", r", \1 \2", words)
    words = re.sub(
        r"(?:,? and so|, as) (does|do|is|are) ((?:the [^,;.$]+ )?\$\d+)(?=[;.]|$)", r", and \2 \1 too", words
    )
    words = re.sub(r"(#\d+) (?=(?:then|and (?:the|it)) )", r"\1, ", words)  # a display has swallowed its comma
    return re.sub(r" (?=[,;.:])", "", " ".join(words.split())).rstrip(" .∎□")


def _parts(words: str) -> list[_Part]:
    parts, start, is_gloss, is_item = [], 0, False, False
    for found in [*_BREAK.finditer(words), None]:
        text = re.sub(r"[ ,]+and$", "", (words[start : found.start()] if found else words[start:]).strip(" ,"))
        if text and text != "and":
            is_heading = bool(found and (found[0] == ":" or (found["item"] and not start)))
            parts.append(_Part(text, is_gloss, is_heading, is_item))
        if found:
            start, is_gloss, is_item = found.end(), bool(found["gloss"]), bool(found["item"])
    return parts


def _condition_end(words: str) -> int:
    """Where the condition with which some words open gives way to the conclusion."""
    then = re.search(r",? then\b", words, re.IGNORECASE)
    if then and re.match(r"(?i)if|when|suppos|assum|let|provided|given", words):
        return then.start()
    if _SUPPOSING.match(words):
        return len(words)
    if commaless := _COMMALESS.match(words):
        return commaless.end()
    for comma in re.finditer(", ", words):
        goes_on = re.match(r"(?:and|or|where|such that)\b|\$\d+(?: and \$\d+)?, (?!and )", words[comma.end() :])
        if not goes_on:
            return comma.start()
    return len(words)


def _wordings(part: _Part, mentions: Mentions) -> list[_Part]:
    """A part for each of the things that it says at once. They share the condition with which it opens."""
    found = []
    for words in by_brackets(part.words, mentions):
        start = _condition_end(words) if _LEADING.match(words) else 0
        conclusion = re.sub(r"^,? (?:then )?", "", words[start:])
        opening = words.removesuffix(conclusion)
        found += [
            _Part(opening + wording, part.is_gloss, part.is_heading, part.is_item) for wording in by_lists(conclusion)
        ]
    return found


class _Lemma:
    def __init__(self, glossary: Glossary) -> None:
        self.glossary = glossary
        self.standing = Hypotheses()  # for the rest of the lemma
        self.latest = Hypotheses()  # those with which the latest part opened
        self.is_trailing = False  # `latest` closed its part, and did not open it
        self.subjects: list[Mention] = []
        self.is_governed = False
        self.unread = ""  # the latest part, if none of it was understood

    def sentence(self, sentence: Sentence) -> list[Assertion]:
        mentions = Mentions(sentence, self.glossary)
        if len(mentions.words) > MAX_LENGTH:
            self.is_governed = True
            return Conclusion(mentions, self.standing).assertions([Clause(mentions.words)])
        parts = [one for part in _parts(_tidied(mentions.words)) for one in _wordings(part, mentions)]
        for part, following in zip(parts, [*parts[1:], None], strict=False):
            is_new = part is parts[0] and not _CONNECTIVE.match(part.words)
            self._read(part, mentions, is_new)
            if part.is_heading and not (following and _FORMULA.match(following.words)):
                self._heading(part, mentions)
        found = []
        for k, part in enumerate(parts):
            follows_formula = part.is_gloss and k > 0 and parts[k - 1].is_formal
            leads_to_formula = any(other.is_gloss and other.is_formal for other in parts[k + 1 : k + 2])
            for assertion in part.assertions:
                adds_more = re.search(r"exist|unique(?! \w)", assertion.words)
                if assertion.kind != "unknown" or adds_more or not (follows_formula or leads_to_formula):
                    found.append(assertion)
        return found

    def _heading(self, part: _Part, mentions: Mentions) -> None:
        """Words before a colon govern all that follows."""
        if (
            len(part.clauses) == 1
            and part.clauses[0].is_unknown
            and part.words.rstrip().endswith("following properties")
        ):
            part.assertions = []
        elif any(clause.is_unknown for clause in part.clauses) and not part.is_gloss:
            self.standing += Hypotheses((), (mentions.spelt(part.words),))

    def _opening(self, words: str, mentions: Mentions, is_new: bool) -> tuple[str, Change | None]:
        """Take the leading conditions into `latest`, and give the rest, with the "as x rises" if there is one."""
        own, change, is_conditional = Hypotheses(), None, False
        while True:
            if connective := _CONNECTIVE.match(words):
                words = words[connective.end() :]
            if otherwise := re.match(r"(?i)otherwise\b,? ?", words):
                own, words, is_conditional = own + contrary(self.latest), words[otherwise.end() :], True
                continue
            if not (_LEADING.match(words) or _SUPPOSING.match(words)):
                break
            end = _condition_end(words)
            condition, words = words[:end], words[end:].lstrip(", ")
            moving = re.match(r"(?i)(?:as|when|if|with) (.+)", condition)
            if moving and (found := read_change(moving[1], mentions)):
                change = found
                continue
            if _CONTINUING.search(condition[:25]):
                own += self.latest
            own, is_conditional = own + read_hypotheses(condition, mentions), True
        if is_conditional or is_new:
            self.latest, self.is_trailing = own, False
        return words, change

    def _read(self, part: _Part, mentions: Mentions, is_new: bool) -> None:
        if self.unread and re.match(r"(?i)then\b|in (?:this|that) case", part.words):
            self.standing += Hypotheses((), (self.unread,))  # it was a supposition
        words, change = self._opening(part.words, mentions, is_new)
        self.unread = ""
        if _PREAMBLE.fullmatch(words):
            if self.latest.provisos and not (words or part.is_heading or _SUPPOSING.match(part.words)):
                part.clauses = [Clause(part.words)]  # the end of the condition was not found
                part.assertions = Conclusion(mentions, self.standing).assertions(part.clauses)
            self.is_governed |= bool(_SUPPOSING.fullmatch(part.words))  # a list of suppositions follows
            self.standing, self.latest = self.standing + self.latest, Hypotheses()
            return
        part.clauses = [Clause(words)] if self.is_governed else read_clauses(words, mentions, self.subjects)
        if change and not all(one.predicate and not one.predicate.op for one in part.clauses):
            part.clauses = [Clause(part.words)]
        if change and all(one.predicate and one.predicate.variables for one in part.clauses):  # it was a condition
            part.clauses = [Clause(part.words)]
        if self.is_trailing and (part.is_item or any(one.condition for one in part.clauses)):  # "A if B; C if D"
            self.latest = Hypotheses()
        part.assertions = Conclusion(mentions, self.standing + self.latest).assertions(part.clauses, change)
        self.is_governed |= any(one.is_unknown and bool(_GOVERNING.search(one.words)) for one in part.clauses)
        if all(clause.is_unknown for clause in part.clauses):
            self.unread = mentions.spelt(words)
        named = [one.predicate.subjects for one in part.clauses if one.predicate and one.predicate.subjects]
        self.subjects = named[0] if len(named) == 1 else []
        if part.clauses[-1].condition and not self.latest and len(part.clauses) == 1:
            self.latest = part.clauses[-1].condition  # for a following "otherwise", or "in that case"
            self.is_trailing = True


def read_lemma(sentences: list[Sentence], glossary: Glossary) -> list[Assertion]:
    """What one lemma asserts, in order. It is proved as a whole only if every assertion is, and none is `unknown`."""
    lemma = _Lemma(glossary)
    return [assertion for sentence in sentences for assertion in lemma.sentence(sentence)]
