"""What a limit means, and the limits at infinity that the kernel can take by itself."""

from flexsym.kernel.approaches import approach_of
from flexsym.kernel.derivatives import slope
from flexsym.kernel.domain import degree, is_count
from flexsym.kernel.functions import FUNCTIONS
from flexsym.kernel.laws import Implication, law, name_of, require
from flexsym.kernel.logic import eq, exists, for_all, gt, lt, ne
from flexsym.kernel.terms import ENDLESS, INFINITY, ONE, PI, ZERO, Node, fresh, make, num, sym

_AT_INFINITY = {"erf": ONE, "atan": PI / 2}  # both are odd


def tends(f: Node, x: Node, end: Node, inward: int, value: Node) -> Node:
    """That f tends to the value as x nears the end: from above if `inward` is 1, and from below if it is -1."""
    taken = (f.free - {x.value}) | end.free | value.free
    t, error, reach = (sym(fresh(stem, taken)) for stem in ("t", "epsilon", "delta"))
    near = [gt(-inward * t, reach)] if end in ENDLESS else [gt(inward * (t - end)), lt(inward * (t - end), reach)]
    close = for_all(t, near, lt(make("abs", f.put({x.value: t}) - value), error))
    return for_all(error, [gt(error)], exists(reach, gt(reach), close))


@law("the definition of a limit")
def limit_spelled_out(limit: Node) -> Implication:
    """So the laws of `approaches.py` give the limits that an improper integral needs."""
    approach, value = approach_of("tends", limit), limit.args[3]
    require(not approach.is_whole and value not in ENDLESS, "it is not a finite limit of a function")
    from_above = approach.place == -INFINITY if approach.place in ENDLESS else approach.side == ONE
    return Implication([limit], tends(limit.args[0], approach.x, approach.place, 1 if from_above else -1, value))


class Limit:
    """As t goes to infinity in one direction. The limits are right if the `conditions` hold."""

    def __init__(self, t: str, way: int) -> None:
        self.t, self.way, self.conditions = t, way, list[Node]()

    def _trend(self, polynomial: Node) -> Node:
        """If this is not 0, the polynomial goes to infinity with its sign."""
        order = degree(polynomial, self.t) or 0
        require(0 < order <= 6, f"{polynomial} is not a polynomial of a low degree")
        for _ in range(order):
            polynomial = slope(polynomial, self.t)
        return self.way**order * polynomial.put({self.t: ZERO})

    def _is_slow(self, factor: Node) -> bool:
        return factor.op in ("sin", "cos", *_AT_INFINITY) or degree(factor, self.t) is not None

    def of(self, term: Node) -> Node:
        if self.t not in term.free:
            return term
        fast = [factor for factor in (term.args if term.op == "mul" else [term]) if not self._is_slow(factor)]
        if len(fast) == 1 and fast[0].op == "exp" and degree(fast[0].args[0], self.t):
            self.conditions.append(lt(self._trend(fast[0].args[0])))
            return ZERO
        if term.op in _AT_INFINITY and degree(term.args[0], self.t):
            self.conditions.append(ne(trend := self._trend(term.args[0])))
            return make("sign", trend) * _AT_INFINITY[term.op]
        if term.op == "pow" and self.t not in term.args[1].free and degree(term.args[0], self.t):
            self.conditions += [ne(self._trend(term.args[0])), lt(term.args[1])]
            return ZERO
        return self._by_continuity(term)

    def _by_continuity(self, term: Node) -> Node:
        value, function = term.with_args(map(self.of, term.args)), FUNCTIONS.get(term.op)
        if value.op == "div":
            self.conditions.append(ne(value.args[1]))
        elif value.op == "pow":
            if not is_count(term.args[1]):
                self.conditions.append(gt(value.args[0]))
        elif function and function.derivative:
            self.conditions += [*function.domain(*value.args), *function.kinks(*value.args)]
        else:
            require(value.op in ("add", "mul", "neg"), f"the limit of {value} is not known")
        return value


@law("a limit at infinity")
def limit_at_infinity(f: Node, x: Node, way: Node, value: Node, g: Node, *starts: Node) -> Implication:
    """Beyond the starts f is g, whose limit is taken part by part.

    A negative power of a polynomial tends to 0, and so does a falling exponential times polynomials and bounded
    factors. erf and atan level off. Each other operation is continuous at the limits of its arguments.
    """
    require(way in (ONE, num(-1)), "the direction is not 1 or -1")
    require(all(name_of(x) not in start.free for start in starts), f"a start depends on {x}")
    limit = Limit(name_of(x), int(way.value))
    equal = for_all(x, [(gt if way == ONE else lt)(x, start) for start in starts], eq(f, g))
    found = limit.of(g)
    return Implication([equal, *limit.conditions, eq(found, value)], tends(f, x, INFINITY, -limit.way, value))
