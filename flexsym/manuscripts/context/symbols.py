"""What the whole manuscript shows about its names: which are functions of what, variables, counters or densities."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import replace
from functools import lru_cache

from flexsym.core import names
from flexsym.core.names import is_starred
from flexsym.kernel.terms import BINDERS, Node, fresh, minus, sym
from flexsym.manuscripts.algebra.quantities import (
    QUANTITIES,
    families,
    family,
    is_member_derivative,
    is_optimal_value,
    is_sum_over_others,
    running_index,
    tidy_index,
)
from flexsym.manuscripts.algebra.set_sums import Limits, counting, set_sum, with_limits_of_sets
from flexsym.manuscripts.context.dependences import stated_functions, stated_movements
from flexsym.manuscripts.context.domains import binary_names, real_names
from flexsym.manuscripts.context.matrices import matrix_names
from flexsym.manuscripts.context.randomness import (
    density_pairs,
    normal_functions,
    random_names,
    supports_of,
    with_ends_of_integrals,
)
from flexsym.manuscripts.statements.manuscript import DISPLAY, Sentence, Statement

_REMEMBERED = 20_000  # formulas in their one spelling
_RESPONDING = re.compile(
    r"\b(?:respon[ds]|reaction|follower|second stage|optimal|(?:max|min)imi[sz](?:es|ing) .*(?:yields|gives))",
    re.IGNORECASE,
)
_CHOOSING = re.compile(r"imi[sz]er|\bchoos|\bsets\b")
_SCRATCH = ("_calls", "_bodies", "_heads", "_displayed", "_spellings")  # needed only to work out the rest
_INDEX_LETTERS = frozenset("ijkstn")


@lru_cache(maxsize=4096)
def plainer_names(name: str) -> tuple[str, ...]:
    """What a name with a mark or a label may be a value of, the nearest first.

    >>> plainer_names("Q_1_star")
    ('Q_1', 'Q')
    """
    base, subscript, marks = names.split(name)
    if "prime" in marks or "dot" in marks:
        return () if "star" not in marks else (name.replace("_star", ""),)
    unstarred = [mark for mark in marks if mark != "star"]
    found = [names.join(base, subscript, unstarred), names.join(base, subscript)]
    found += [names.join(base, subscript[:k]) for k in range(len(subscript) - 1, 0, -1) if subscript[:k].isalnum()]
    return tuple(plain for plain in dict.fromkeys([*found, base]) if plain != name)


def _formulas(sentences: Iterable[Sentence]) -> Iterator[list[Node]]:
    """Each piece of inline maths and each displayed statement, as its links."""
    for sentence in sentences:
        yield from (list(inline.nodes) for inline in sentence.maths)
        for statement in sentence.statements:
            if statement.display is not None:
                yield [link.readings[0] for link in statement.links if link.readings]


def differentiated_name(node: Node) -> Node | None:
    """The symbol or the call of which a formula is a derivative, at some point or at every point."""
    if is_member_derivative(node):
        return node.args[0] if node.args[0].op in QUANTITIES else None
    while node.op == "at":
        node = node.args[0]
    inner = node
    while inner.op == "diff":
        inner = inner.args[0]
    return inner if inner is not node and inner.op in QUANTITIES else None


def _defines_a_function(head: Node, body: Node) -> bool:
    if head.op != "apply" or any(arg.op != "sym" or "_" in arg.value for arg in head.args):
        return False
    return bool(head.free & body.free) or (body.has("apply") and not body.has("diff"))


def _overloaded_names(formula: Node) -> Iterator[str]:
    """The functions that one quotient calls with more arguments above than below, as B(x, a, b)/B(a, b) does."""
    for above, below in (part.args for part in formula.walk() if part.op == "div"):
        if above.op == below.op == "apply" and above.value == below.value and len(above.args) > len(below.args):
            yield above.value


def _responses(sentences: list[Sentence]) -> Iterator[str]:
    """The decisions whose best values are written as functions, as p is in "the response is p(w) = ..."."""
    bare: set[str] = set()
    chosen: set[str] = set()  # by an earlier formula
    for statement in (statement for sentence in sentences for statement in sentence.statements):
        for reading in statement.links[0].readings[:1] if statement.display is not None else ():
            if reading.op != "=":
                continue
            head, clause = reading.args[0], statement.before.rpartition(DISPLAY)[2]
            responding = bool(_RESPONDING.search(clause)) and "where" not in clause
            if head.op == "apply" and head.value in bare and (responding or head.value in chosen):
                yield head.value
            if head.op == "sym" and head.value in bare and (responding or _CHOOSING.search(clause)):
                chosen.add(head.value)
            bare |= reading.args[1].free


def _last_states(statement: Statement) -> Iterator[str]:
    """The K of a formula for the member P_n, beside which stands n <= K."""
    heads = (reading.args[0] for reading in statement.links[0].readings[:1] if reading.op == "=")
    for state in (head.args[0] for head in heads if head.op == "index"):
        bounds = (one.args[1] for one in statement.conditions if one.op == "<=" and one.args[0] == state)
        yield from (bound.value for bound in bounds if bound.op == "sym")


def _limits_of_indices(formulas: Iterable[Node]) -> dict[str, Limits]:
    """Of each index that the manuscript sums between one pair of limits alone."""
    found: dict[str, set[Limits]] = defaultdict(set)
    for part in (part for tree in formulas if tree.has("sum", "product") for part in tree.walk()):
        if part.op in ("sum", "product"):
            found[part.value].add(tuple(limit.bare for limit in part.args[1:]))
    return {index: limits.pop() for index, limits in found.items() if len(limits) == 1}


class Symbols:
    def __init__(self, sentences: list[Sentence]) -> None:
        self.uses: Counter[str] = Counter()  # the formulas in which each name stands
        self.integers: set[str] = set()  # in the limits of sums
        self.counts: set[str] = set()  # in factorials and binomial coefficients
        self.indices: set[str] = set()  # subscripts that stand for any member
        self.variables: set[str] = set()  # differentiated in, or a function's parameter
        self.dated: set[str] = set()  # sequences with a member at the time t
        self.points: set[str] = set()  # the ends of integrals
        self.rates: dict[str, list[str]] = defaultdict(list)  # the variables in which each name is differentiated
        self.signatures: dict[str, tuple[str, ...]] = {}
        self.verbatim: set[str] = set()  # functions that are only ever called in one way, such as s(v, a, v a)
        self._calls: dict[str, Counter[tuple[Node, ...]]] = defaultdict(Counter)
        self._bodies: dict[str, set[str]] = defaultdict(set)  # the symbols that a bare name is set equal to
        self._spellings: dict[tuple[Node, frozenset[str]], Node] = {}
        self._summed: dict[str, set[tuple[Node, ...]]] = defaultdict(set)  # the limits of the sums of each sequence
        self._heads: dict[str, list[tuple[str, ...]]] = {}  # the parameters with which a function is defined
        self._dummies: set[str] = set()  # the variables that stand for primes
        self._first_bodies: dict[str, frozenset[str]] = {}
        self._shortened: dict[tuple[str, int], tuple[str, ...]] = {}  # as TC(Q) is short for TC(Q, P)
        self._overloaded = {"Gamma"}  # two functions with one name, as Γ(a) and Γ(a, x) are
        self._called_on_members: dict[str, Node] = {}  # as F is in F(K_t, L_t) = ...
        self._chosen = {name for sentence in sentences for one in sentence.statements for name in one.decisions}
        self._displayed = {
            name
            for sentence in sentences
            for statement in sentence.statements
            if statement.display is not None
            for link in statement.links
            for reading in link.readings[:1]
            for name in reading.free
        }
        in_prose = (item.nodes for sentence in sentences for item in sentence.maths)
        self.spoken_of = {nodes[0].value for nodes in in_prose if len(nodes) == 1 and nodes[0].op == "sym"}
        self._written = frozenset().union(*(tree.free for trees in _formulas(sentences) for tree in trees))
        self._limits = _limits_of_indices(tree for trees in _formulas(sentences) for tree in trees)
        for trees in _formulas(sentences):
            trees = [tree.rewrite(self._with_limits) if tree.has("opaque") else tree for tree in trees]
            self.uses.update(sorted(frozenset().union(*map(families, trees))))
            for tree in trees:
                self._survey(tree)
        for name, variable in stated_functions(sentences):
            if variable in self.variables and name not in self.variables | self._calls.keys() | self._bodies.keys():
                self._calls[name][sym(variable),] += 1
        for name, calls in self._calls.items():
            self._settle_signature(name, calls)
        self.variables |= set(_responses(sentences))
        self.integers |= {name for sentence in sentences for one in sentence.statements for name in _last_states(one)}
        self.indices -= self.integers - _INDEX_LETTERS
        starred = {self.plain(name) for name in self.uses if is_starred(name)}
        self.decisions = self.variables | set(filter(None, starred))  # what an objective may be optimised in
        self.variables |= {name for signature in self.signatures.values() for name in signature}
        self.decisions |= self.variables | self._chosen
        self.matrices, self.reals = matrix_names(sentences), real_names(sentences)
        self.binaries = binary_names(sentences)
        self.movements = {pair for pair in stated_movements(sentences) if pair[0] not in self._bodies}
        self._normal = normal_functions(sentences)
        numbers = self._displayed - self._calls.keys() | self._normal.keys()
        self.densities = density_pairs(sentences, numbers, self.uses)  # each with its distribution
        self.supports = supports_of(sentences, self.densities)
        for small, capital in self.densities.items():
            formulas = (tree for trees in _formulas(sentences) for tree in trees)
            self.supports[capital] = with_ends_of_integrals(self.supports[capital], small, formulas)
        self.random = random_names(sentences, (tree for trees in _formulas(sentences) for tree in trees))

    def outline(self) -> dict[str, object]:
        """All that the audit can learn from it, apart from `uses`."""
        found = {name: copy(value) for name, value in vars(self).items() if name not in (*_SCRATCH, "uses")}
        clashing = {name for name in self._written if name in self._dummies or name.rstrip("z") == "u"}
        return found | {"_written": clashing}  # the other names make no difference to `canonical`

    def take_over(self, other: Symbols) -> None:
        """Stand for the symbols of an edited manuscript that have the same outline, and keep what is cached."""
        vars(self).update(vars(other), _spellings=self._spellings)

    def _survey(self, tree: Node) -> None:
        if tree.op == "=" and tree.args[0].op == "sym" and differentiated_name(tree.args[1]) is None:
            self._bodies[tree.args[0].value] |= tree.args[1].free
        if tree.op in ("=", "~") and _defines_a_function(*tree.args):
            head, body = tree.args
            self._heads.setdefault(head.value, []).append(tuple(arg.value for arg in head.args))
            self._first_bodies.setdefault(head.value, body.free)
        self._overloaded.update(_overloaded_names(tree))
        primed = {id(part.args[0]) for part in tree.walk() if part.op == "diff" and part.args[0].op == "apply"}
        dummies = {part.value for part in tree.walk() if part.op == "at" and part.args[0].op == "diff"} - tree.free
        self._dummies |= dummies
        if tree.op == "=" and tree.args[0].op == "apply" and any(arg.op == "index" for arg in tree.args[0].args):
            self._called_on_members.setdefault(tree.args[0].value, tree.args[0])
        for part in tree.walk():
            if is_optimal_value(part):
                self._chosen |= {arg.value for arg in part.args[1:] if arg.op == "sym"}
            if part.op == "apply" and not (id(part) in primed and part.free & dummies):
                self._calls[part.value][part.args] += 1
            elif part.op == "at" and part.value in dummies and (called := differentiated_name(part)) is not None:
                if called.args == (sym(part.value),):
                    self._calls[called.value][part.args[1:]] += 1
            elif part.op == "diff" and part.value not in dummies:
                self.variables.add(part.value)
                subject = differentiated_name(part)
                if subject is not None and part.value not in self.rates[family(subject)]:
                    self.rates[family(subject)].append(part.value)
            elif part.op in ("sum", "product"):
                self.integers |= part.args[1].free | part.args[2].free
                self.indices.add(part.value)
                for member in (inner for inner in part.args[0].walk() if inner.op == "index"):
                    self._summed[member.value].add(part.args[1:])
            elif part.op in ("factorial", "binomial"):
                self.counts |= part.free
            elif part.op == "integral":
                self.points |= part.args[1].free | part.args[2].free
            elif part.op == "index":
                letters = (running_index(arg) for arg in part.args)
                self.dated.update([part.value] if len(part.args) == 1 and part.free == {"t"} else [])
                self.indices |= {found[0] for found in letters if found and found[0] in _INDEX_LETTERS}

    def _settle_signature(self, name: str, calls: Counter[tuple[Node, ...]]) -> None:
        """A function's parameters are those of its first definition, or else those of its commonest call."""
        parameters = {arg for heads in self._heads.values() for arg in heads[0]}
        if all(len(args) > 1 for args in calls):  # the t_1 of TC(t_1, T) is no value of the t in some I(t)
            parameters &= {name for args in calls for arg in args for name in arg.free}
        votes: Counter[tuple[str, ...]] = Counter()
        for args, count in calls.items():
            if all(arg.op == "sym" for arg in args) and len(set(args)) == len(args):
                plain = [(arg.value, self.plain(arg.value)) for arg in args]
                votes[tuple(p if p and (is_starred(a) or p in parameters - {a}) else a for a, p in plain)] += count
        if name in self._bodies and name not in self._heads:
            votes = Counter({args: count for args, count in votes.items() if self._bodies[name] & set(args)}) or votes
        if not votes:
            if len(calls) == 1 and len(next(iter(calls))) > 1 and name not in self._bodies:
                self.verbatim.add(name)
            return
        usual = max(votes, key=lambda args: (votes[args], not self.points & set(args)))
        usual = next((args for args in self._heads.get(name, ()) if args in votes), usual)
        longest = max((args for args in votes if set(usual) <= set(args)), key=len)
        parts = [args for args in votes if set(args) < set(longest) and len(args) == len(usual)]
        self.signatures[name] = longest if len(parts) == 1 else usual  # u(c_1) and u(c_2) are not short for u(c_1, c_2)
        unshown = [x for x in self.rates.get(name, ()) if x in self._bodies.get(name, ())]  # as in the first, bare name
        self.signatures[name] = tuple(dict.fromkeys([*self.signatures[name], *unshown]))
        for fewer in votes if name not in self._overloaded else ():
            if set(fewer) < set(self.signatures[name]):
                self._shortened.setdefault((name, len(fewer)), fewer)

    def is_parameter_of(self, name: str, function: str) -> bool:
        """Whether a symbol stands in a function's first definition, so that the function at it is only one value."""
        return name in self._first_bodies.get(function, ())

    def is_variable(self, name: str) -> bool:
        """Whether it is a variable, or a starred value of one, and so no function even if it is called like one."""
        return name in self.variables or (is_starred(name) and plainer_names(name)[0] in self.variables)

    def names_all_of(self, formula: Node) -> bool:
        """Whether each of its symbols is one that the manuscript has."""
        return all(name in self.uses for name in sorted(formula.free))

    def alike(self, name: str, plain: str) -> set[str]:
        """The other names that the manuscript marks as this one marks `plain`, as e^C is like p^C."""
        mark = name.removeprefix(plain)
        stems = (other.removesuffix(mark) for other in self.uses if mark and other.endswith(mark))
        return {stem for stem in stems if stem in self.uses}

    def plain(self, name: str) -> str | None:
        """The name of the manuscript of which this one may be a value, as Q^* and Q_0 may be of Q."""
        return next((plain for plain in plainer_names(name) if plain in self.uses), None)

    def arguments(self, name: str) -> tuple[str, ...]:
        """What a name is known to depend on."""
        return self.signatures.get(name) or tuple(self.rates.get(name, ()))

    def canonical(self, node: Node, moving: frozenset[str] = frozenset()) -> Node:
        """One spelling for each quantity: `C` and `C(Q)` become the same, and a density its distribution's slope."""
        node = node.bare
        if not node.args or node.has("variants"):
            return self._canonical(node, moving)
        if len(self._spellings) > _REMEMBERED:
            self._spellings.clear()
        if (found := self._spellings.get((node, moving))) is None:
            found = self._spellings[node, moving] = self._canonical(node, moving)
        return found

    def _canonical(self, node: Node, moving: frozenset[str]) -> Node:
        if node.op == "=" and node.args[0].op == "sym" and not node.args[1].has("apply"):
            node = self._pointwise(node)
        if node.op == "at" and node.value in self._written:
            node = self._with_its_own_variable(node)
        if is_member_derivative(node) and node.args[0].op == "sym" and node.args[0].value in self._called_on_members:
            node = node.with_args((self._called_on_members[node.args[0].value], node.args[1]))
        node = self._with_limits(node)
        if is_sum_over_others(node) and len(ends := self._ends(node.args[0])) == 1:
            term, running, own = node.args
            whole = Node("sum", (term, *ends.pop()), running.value)
            return self.canonical(minus(whole, term.put({running.value: own})), moving)
        if node.op == "sym":
            signature = self.signatures.get(node.value)
            if signature is None or node.value in moving:
                return node
            if self.is_variable(node.value) and not moving & set(signature):
                return node
            node = Node("apply", tuple(map(sym, signature)), node.value)
        elif (node.op == "opaque" and not is_member_derivative(node)) or not node.args:
            return node
        elif node.op == "apply" and node.value in self.verbatim:
            return Node("sym", (), node.value)
        elif node.op == "index":
            return node.with_args(map(tidy_index, node.args))
        else:
            inner = moving | {node.value} if node.op in BINDERS else moving
            args = [self.canonical(node.args[0], inner), *(self.canonical(arg, moving) for arg in node.args[1:])]
            if any(new is not old for new, old in zip(args, node.args, strict=True)):
                node = node.with_args(args)
        return self._canonical_call(node, moving) if node.op == "apply" else node

    def _with_its_own_variable(self, primed: Node) -> Node:
        """The variable that stands for the prime in f'(x) must be none that the definition of f may have."""
        called, variable = differentiated_name(primed), primed.value
        if called is None or called.args != (sym(variable),) or self.signatures.get(called.value) == (variable,):
            return primed
        own = fresh("u", self._written)
        slopes = primed.args[0].rewrite(
            lambda part: replace(part, value=own) if part.op in ("sym", "diff") and part.value == variable else part
        )
        return replace(primed, args=(slopes, primed.args[1]), value=own)

    def _with_limits(self, node: Node) -> Node:
        """A sum over a set, as one that counts its members. Any other formula stays as it is."""
        over = set_sum(node)
        if over is None:
            return node
        return with_limits_of_sets(node, over, self.limits_of)

    def limits_of(self, index: str) -> Limits:
        """Those of a sum over this index that names no set."""
        return self._limits.get(index, counting(""))

    def _ends(self, term: Node) -> set[tuple[Node, ...]]:
        """The limits between which the manuscript sums the members of this term."""
        return {ends for part in term.walk() if part.op == "index" for ends in self._summed.get(part.value, ())}

    def _pointwise(self, equation: Node) -> Node:
        """An equation between bare functions, such as G = 1 - F, holds at each point."""
        head, body = equation.args
        signature = self.signatures.get(head.value, ())
        functions = {
            name for name in body.free if len(self.signatures.get(name, ())) == 1 or name in self.densities.values()
        }
        if len(signature) != 1 or not functions or body.free - functions or self.is_variable(head.value):
            return equation
        return equation.put({name: Node("apply", (sym(signature[0]),), name) for name in {head.value, *functions}})

    def _canonical_call(self, call: Node, moving: frozenset[str]) -> Node:
        name, mark, marks = call.value.partition("'")
        if call.value in self._normal and len(call.args) == 1:
            return Node(self._normal[name], call.args)
        if name in self.densities:
            return Node("apply", call.args, f"{self.densities[name]}'0{mark}{marks}")
        if (short := self._shortened.get((call.value, len(call.args)))) is not None:
            given = dict(zip(short, call.args, strict=True))
            call = call.with_args(given.get(name, sym(name)) for name in self.signatures[call.value])
        usual = call.args == tuple(map(sym, self.signatures.get(call.value, ())))
        if usual and self.is_variable(call.value) and not moving & call.free:
            return Node("sym", (), call.value)
        return call
