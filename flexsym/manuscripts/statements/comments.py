"""Obey a manuscript's `flexsym:` comments."""

from __future__ import annotations

from contextlib import suppress

from flexsym.core.errors import InputError
from flexsym.kernel.terms import Node
from flexsym.manuscripts.document.blocks import Comment
from flexsym.manuscripts.document.sources import Sources
from flexsym.manuscripts.statements.manuscript import Aim, Directive
from flexsym.manuscripts.statements.notation import Notation
from flexsym.syntax.claims import read_assumption, split_list
from flexsym.syntax.readings import is_latex, read
from flexsym.syntax.tokens import Vocabulary

_ALONE = ("claim", "premise", "skip")
_AIMS = ("minimise", "minimize", "maximise", "maximize")
_WITH_ARGUMENTS = ("assume", "names", "stationary", "from", *_AIMS)
_USAGE = (
    "write assume RELATIONS, names NAMES, stationary NAME, from LABELS, claim, premise or skip, "
    "or minimise or maximise NAME over NAMES"
)


def refusal(sources: Sources, comment: Comment, reason: object) -> InputError:
    return sources.refusal(comment.offset, f"in the comment `flexsym: {comment.words}`: {reason}")


class Comments:
    """What the comments so far have assumed and named."""

    def __init__(self, sources: Sources, notation: Notation, assumptions: list[str]) -> None:
        self.sources, self.notation = sources, notation
        self.assumed = [node for fact in assumptions for node in read_assumption(fact)]
        self.names: frozenset[str] = frozenset()
        self.aims: list[Aim] = []

    def obey(self, comment: Comment) -> Directive:
        """What the comment says about the next formula: nothing, for `assume`, `names` and an aim."""
        word, _, rest = " ".join(comment.words.split()).partition(" ")
        try:
            if word not in (_WITH_ARGUMENTS if split_list(rest) else _ALONE):
                raise InputError(_USAGE)
            if word == "assume":
                self.assumed = [*self.assumed, *self.assumptions(rest)]
                return Directive()
            if word == "names":
                for item in split_list(rest):
                    self.notation.declare(item.strip())
                    self.names |= {self.name(item.strip())}
                return Directive()
            if word in _AIMS:
                objective, _, over = rest.partition(" over ")
                decisions = tuple(self.name(item.strip()) for item in split_list(over))
                self.aims.append(Aim(self.name(objective.partition("(")[0].strip()), decisions, word.startswith("max")))
                return Directive()
            if word == "stationary":
                return Directive(word, tuple(self.name(item.strip()) for item in split_list(rest)))
            return Directive(word, tuple(item.strip("( )") for item in split_list(rest)))
        except InputError as error:
            raise refusal(self.sources, comment, error) from None

    def assumptions(self, written: str) -> list[Node]:
        if is_latex(written) or "^" in written:
            with suppress(InputError):
                return self.notation.assumptions(written)
        return read_assumption(written, None, Vocabulary(self.names))

    def name(self, written: str) -> str:
        """The internal name of a symbol."""
        if is_latex(written) or "^" in written:
            with suppress(InputError):
                node = self.notation.reader(written)(written)[0]
                if node.op == "sym":
                    return str(node.value)
        node = read(written, is_latex(written), Vocabulary(self.names | {"e", "pi"}))
        if node.op != "sym":
            raise InputError(f"{written} is not a name")
        return str(node.value)
