"""The laws of logic, of whole numbers, and of the functions in the table."""

from flexsym.kernel.functions import BRANCH_POINT, FUNCTIONS, exp, factorial, lambertw, log
from flexsym.kernel.laws import Implication, law, require
from flexsym.kernel.logic import any_of, both, eq, ge, gt, implies, integer, le, lt, ne, negated, same_sign
from flexsym.kernel.terms import Node, plus


@law("a fact about every value")
def instance(fact: Node, place: Node) -> Implication:
    """What holds for every value holds for this one."""
    require(fact.op == "forall", f"{fact} is not about every value")
    return Implication([fact], fact.args[0].put({fact.value: place}))


@law("an implication whose premises hold")
def modus_ponens(fact: Node) -> Implication:
    """If all parts of a disjunction fail but the last, that one holds."""
    require(fact.op == "or" and fact.args, f"{fact} is not a disjunction")
    return Implication([fact, *map(negated, fact.args[:-1])], fact.args[-1])


@law("equal arguments give equal values")
def congruence(a: Node, b: Node) -> Implication:
    """A function, known or not, has one value at each argument."""
    require(a.op in ("apply", "index", "pow", *FUNCTIONS), f"{a} is not a call of a function")
    require((a.op, a.value, len(a.args)) == (b.op, b.value, len(b.args)), f"{a} and {b} call different functions")
    return Implication([eq(u, v) for u, v in zip(a.args, b.args, strict=True)], eq(a, b))


@law("no whole number lies between two neighbours")
def discreteness(n: Node, k: Node) -> Implication:
    """n - k is whole, so it is not strictly between 0 and 1."""
    return Implication([integer(n), integer(k)], any_of(le(n, k), ge(n, k + 1)))


@law("known bounds")
def bounds(call: Node) -> Implication:
    """The table's bounds, which are textbook inequalities."""
    require(call.op in FUNCTIONS, f"{call} is not in the table of functions")
    return Implication([], both(*FUNCTIONS[call.op].bounds(*call.args)))


@law("known bounds of the second order")
def finer_bounds(call: Node) -> Implication:
    """The table's finer bounds, which are textbook inequalities."""
    require(call.op in FUNCTIONS, f"{call} is not in the table of functions")
    return Implication([], both(*FUNCTIONS[call.op].finer_bounds(*call.args)))


@law("a rising function keeps the order")
def rising(a: Node, b: Node) -> Implication:
    """Both arguments are in the domain, on which the function rises strictly."""
    require(a.op == b.op and a.op in FUNCTIONS and FUNCTIONS[a.op].rising, f"{a} and {b} are not one rising function")
    domain = FUNCTIONS[a.op].domain
    return Implication([*domain(*a.args), *domain(*b.args)], same_sign(a - b, a.args[0] - b.args[0]))


@law("the logarithm lies below its tangents")
def log_tangent(u: Node, v: Node) -> Implication:
    """log(u/v) ≤ u/v - 1, with equality only at u = v."""
    return Implication([gt(u), gt(v)], any_of(eq(u, v), lt(v * (log(u) - log(v)), u - v)))


@law("exp and log undo each other")
def exp_against_log(u: Node, v: Node) -> Implication:
    """exp rises, and v is exp(log(v))."""
    return Implication([gt(v)], same_sign(exp(u) - v, u - log(v)))


@law("the sign of a power")
def power_signs(base: Node, exponent: Node) -> Implication:
    """b^e is exp(e*log(b)) for b > 0. For b < 0 it is ± that of -b, and 0^e is 0 but for e = 0."""
    power = base**exponent
    return Implication(
        [],
        both(
            implies([gt(base)], both(gt(power), same_sign(power - 1, exponent * (base - 1)))),
            implies([eq(base), ne(exponent)], eq(power)),
            implies([eq(exponent)], eq(power, 1)),
            implies([eq(exponent, 1)], eq(power, base)),
            implies([ne(base)], ne(power)),
            implies([eq(base, -1)], eq(power**2, 1)),
        ),
    )


@law("Bernoulli's inequality")
def bernoulli(base: Node, exponent: Node) -> Implication:
    """b^e is convex in b if e*(e - 1) > 0 and concave if e*(e - 1) < 0, so it is on that side of its tangent at 1."""
    excess = base**exponent - 1 - exponent * (base - 1)
    return Implication([gt(base)], same_sign(excess, exponent * (exponent - 1) * (base - 1) ** 2))


@law("the order of two powers")
def power_order(a: Node, b: Node) -> Implication:
    """The logarithm of a/b is e*log(u/v) for one exponent e, and (e - f)*log(u) for one base u."""
    require(a.op == b.op == "pow", f"{a} and {b} are not powers")
    (u, e), (v, f) = a.args, b.args
    one_exponent = implies([eq(e, f)], same_sign(a - b, (u - v) * e))
    return Implication([gt(u), gt(v)], both(one_exponent, implies([eq(u, v)], same_sign(a - b, (u - 1) * (e - f)))))


@law("the next factorial")
def next_factorial(n: Node) -> Implication:
    """By the definition of the factorial."""
    return Implication([integer(n), ge(n)], eq(factorial(n + 1), (n + 1) * factorial(n)))


@law("positive numbers are in the order of their logarithms")
def log_order(u: Node, v: Node) -> Implication:
    """log rises strictly."""
    return Implication([gt(u), gt(v)], both(*(implies([op(log(u), log(v))], op(u, v)) for op in (gt, ge, eq))))


@law("the discriminant of a quadratic")
def discriminant(a: Node, b: Node, c: Node, x: Node) -> Implication:
    """4*a times the quadratic is (2*a*x + b)^2 + 4*a*c - b^2. If a is 0 then so is b, and the quadratic is c."""
    quadratic, room = a * x**2 + b * x + c, 4 * a * c - b**2
    return Implication([ge(a), ge(c), ge(room)], both(ge(quadratic), implies([gt(room)], gt(quadratic))))


@law("squaring both sides")
def squares(u: Node, v: Node) -> Implication:
    """u is its own absolute value, which is then at least that of v."""
    return Implication([ge(u), ge(u**2, v**2)], both(ge(u, v), implies([gt(u**2, v**2)], gt(u, v))))


@law("the inequality of the weighted means")
def weighted_means(left: Node, right: Node, *pairs: Node) -> Implication:
    """`pairs` has a weight w, a term t, and so on. Since log(t/w) ≤ t/w - 1, each excess below is at least 0."""
    excesses = [t - w * (1 + log(t) - log(w)) for w, t in zip(pairs[::2], pairs[1::2], strict=True)]
    return Implication([both(*map(gt, pairs)), ge(left - right, plus(*excesses))], ge(left, right))


@law("Lambert's W undoes w*exp(w)")
def lambert_order(u: Node, w: Node) -> Implication:
    """From -1 on, w*exp(w) rises strictly, and it is u at W(u)."""
    return Implication([ge(u, BRANCH_POINT), ge(w, -1)], same_sign(lambertw(u) - w, u - w * exp(w)))


def _weighted(n: Node, pairs: tuple[Node, ...]) -> list[tuple[Node, Node]]:
    require(
        n.op == "num" and n.value.denominator == 1 and n.value >= 1 and pairs, "the order is not a count of 1 or more"
    )
    return list(zip(pairs[::2], pairs[1::2], strict=True))


@law("the inequality of the power means")
def power_means(n: Node, bound: Node, *pairs: Node) -> Implication:
    """`pairs` has a weight w, a term t, and so on. The nth power of the weighted mean of abs(t)/w is at most the mean
    of its nth powers. For n = 2, this is the inequality of Cauchy and Schwarz.
    """
    weighted = _weighted(n, pairs)
    weight, total, lower = plus(*pairs[::2]), plus(*pairs[1::2]), n.value - 1
    room = bound**n - weight**lower * plus(*(t**n / w**lower for w, t in weighted))
    signs = both(*(both(gt(w), ge(t**n)) for w, t in weighted))
    return Implication([signs, ge(bound), ge(room)], both(ge(bound, total), implies([gt(room)], gt(bound, total))))


@law("Hölder's inequality")
def holder(n: Node, bound: Node, *pairs: Node) -> Implication:
    """`pairs` has a weight w, a term t, and so on. Since u^-n is convex, the weighted mean of (t/w)^-n is at least the
    same power of the mean of t/w.
    """
    weighted = _weighted(n, pairs)
    weight, total, higher = plus(*pairs[::2]), plus(*pairs[1::2]), n.value + 1
    room = weight**higher - bound**n * plus(*(w**higher / t**n for w, t in weighted))
    return Implication([both(*map(gt, pairs)), ge(room)], both(ge(total, bound), implies([gt(room)], gt(total, bound))))
