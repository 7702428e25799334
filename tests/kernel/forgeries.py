"""Proofs and uses of laws that the kernel must refuse, each for just one reason. `test_side_conditions.py` runs them.

A new `require` needs a case in one of the first four lists, and each hypothesis of a new law one in the last two. The
test works out which `require` or hypothesis a case is about. Text is read as a formula, and `at` is a point at which
the statement is false. `grids` gives the values that the oracle tries under a quantifier, with "" for any other name.
"""

from dataclasses import dataclass, field
from fractions import Fraction

from flexsym.core.z3_process import is_unsatisfiable
from flexsym.kernel.approaches import Approach
from flexsym.kernel.budget import Budget
from flexsym.kernel.checker import Proof
from flexsym.kernel.logic import exists, for_all, gt
from flexsym.kernel.terms import TRUE, Node, as_term, make, sym
from flexsym.syntax.readings import read

HALF = Fraction(1, 2)
x, y = sym("x"), sym("y")


def unsatisfiable(script, seed):
    return is_unsatisfiable(script, seed, Budget())


def tree(part):
    return read(part) if isinstance(part, str) else as_term(part)


def step(rule, *parts):
    """A rule, its certificate, and then the proofs of the goals that it leaves."""
    premises = tuple(part for part in parts if isinstance(part, Proof))
    return Proof(rule, tuple(map(tree, parts[: len(parts) - len(premises)])), premises)


@dataclass(eq=False)
class Forgery:
    """Unless it has a `where`, the proof starts from the statement as written, with no conditions for being defined."""

    statement: Node
    proof: Proof
    assume: list = ()
    where: list | None = None
    at: dict = field(default_factory=dict)
    grids: dict = field(default_factory=dict)

    def __post_init__(self):
        self.statement, self.assume = tree(self.statement), list(map(tree, self.assume))

    def __str__(self):
        return f"{self.proof.rule}: {self.statement}"


class Use:
    def __init__(self, law, *terms, at=None, grids=None, spare=None):
        self.citation = Node("law", tuple(map(tree, terms)), law)
        self.at, self.grids, self.spare = at or {}, grids or {}, spare

    def __str__(self):
        return str(self.citation)


def text(words):
    return Node("text", (), words)


def double(outer, inner, term="i*j^2"):
    return f"sum(sum({term}, ({inner})), ({outer}))"


SIGN, RING = step("sign"), step("ring")
BELOW_ONE = for_all(sym("n"), [], read("sum(1/2^i, (i, 1, n)) < 1"))
FEW = {"": [0, HALF, 1, 2]}
ENDS = {"": [-1, 0, 1]}
WHOLE = {"": range(5)}
FAR = {**FEW, "epsilon": [HALF], "delta": [1], "t": [40]}
NEAR = {**FEW, "epsilon": [HALF], "delta": [HALF**6], "t": [-(HALF**10), HALF**10, HALF, 1 - HALF**10]}
POLE, ROOT = "integrate(1/t, (t, 0, 1))", "integrate(1/sqrt(t), (t, 0, 1))"
POWER = "at(diff(integrate(t^x, (t, 0, 1)), x), x, -2)"

# Proofs of false statements, which pass if one `require` is switched off.
FORGED_PROOFS = [
    Forgery("x < x", RING, at={"x": 0}),
    Forgery("x = 1", RING, at={"x": 0}),
    Forgery("x > 0", SIGN, at={"x": 0}),
    Forgery("x > 0", step("sign", 1), at={"x": 0}),
    Forgery("x > 0", step("sign", x), at={"x": 0}),
    Forgery("-(1 + x) < 0", step("sign", make("neg", tree(1), x)), at={"x": -2}),
    Forgery("at(diff(cases(0, x = 0, x, 0 = 0), x), x, 0) = 0", step("evaluate")),
    Forgery("pi < 3", step("evaluate")),
    Forgery("1/0 < 0", step("split", step("z3", 0, 0)), where=[read("0 != 0")]),
    Forgery("not (0 = 0)", step("split", RING)),
    Forgery("0 = 1 or 0 = 2", step("suppose", "0 = 0", RING)),
    Forgery("0 = 1 and 0 = 0", step("suppose", "0 = 0", RING)),
    Forgery("1 = 2", step("name", 1, 2, SIGN)),
    Forgery("x = 1", step("name", x, 1, SIGN), at={"x": 0}),
    Forgery("0 = 1", step("name", x, "x + 1", step("z3", 0, 0))),
    Forgery("not (0 = 0)", step("fix", x, RING)),
    Forgery(for_all(y, [], read("y = 0")), step("fix", x, SIGN), ["x = 0"], at={"x": 0}),
    Forgery(for_all(y, [], read("y = x")), step("fix", x, RING), at={"x": 0}),
    Forgery(make("not", read("not (0 = 1)")), step("example", 0, SIGN)),
    Forgery("0 != 0", step("choose", make("not", read("not (0 = 0)")), x, RING, SIGN)),
    Forgery("x = 1", step("choose", exists(y, read("y = 1")), x, step("example", 1, RING), SIGN), at={"x": 0}),
    Forgery("0 = 1", step("special_case", "x = x", "0 = 0", RING)),
    Forgery("-1 > 0", step("special_case", "x > 0", "x > 0", x, "-1", SIGN)),
    Forgery("a^2 + b^2 < 0", step("orderings"), at={"a": 1, "b": 1}),
    Forgery("a^2/b >= 0", step("orderings"), ["b < 0"], at={"a": 1, "b": -1}),
    Forgery("a*b >= 0", step("orderings"), at={"a": 1, "b": -1}),
    Forgery("x > 0", step("z3", 0, 0), at={"x": 0}),
    Forgery("0 = 1", step("trust", text(""))),
    Forgery(
        "sum(1/2^i, (i, 1, oo)) < 1", step("use", Use("instance", BELOW_ONE, "oo").citation, SIGN, SIGN), [BELOW_ONE]
    ),
    Forgery("x > 0", step("boxes", TRUE, 0, SIGN), at={"x": 0}),
    Forgery("x > 0", step("boxes", TRUE, SIGN), at={"x": 0}),
    Forgery("x >= 0", step("boxes", TRUE, "x = 0", 0, 0, SIGN), at={"x": -1}),
    Forgery("x < 0", step("boxes", "x >= 1", 0, SIGN), ["x >= 1"], at={"x": 1}),
    Forgery("x > 0", step("descartes", "x >= 0", 0, SIGN), ["x >= 0"], at={"x": 0}),
    Forgery("sin(x) > 0", step("taylor", "x >= 0 and x <= 1", 0, SIGN), ["x >= 0", "x <= 1"], at={"x": 0}),
]

# Laws with true hypotheses and a false conclusion, which pass if one `require` is switched off.
MISUSED_LAWS = [
    Use("power_means", -1, 1, 1, 2),
    Use("instance", "not (0 = 1)", 0),
    Use("modus_ponens", "not (0 = 1)"),
    Use("congruence", "sum(k, (k, 1, 2))", "sum(2*k, (k, 1, 2))", at={"k": 0}),
    Use("congruence", "exp(0)", "sin(0)"),
    Use("congruence", "a[1]", "b[1]"),
    Use("rising", "cos(0)", "cos(1)"),
    Use("rising", "exp(0)", "atan(0)"),
    Use("power_order", "1/2", "1/3"),
    Use("intermediate_value", "sum((1 - x)*x^k, (k, 0, oo)) - 1/2", x, 0, 1, grids={**FEW, "t": range(5)}),
    Use("intermediate_value", "sum(1, (k, 1, x)) - 1/2", x, 0, 1, grids=FEW),
    Use("intermediate_value", "integrate(sign(x), (t, 0, 1)) - 1/2", x, 0, 1, grids=FEW),
    Use("intermediate_value", "factorial(x) - 3/2", x, 1, 2),
    Use("kkt", "x^2", 1, x, 1, 0, "1 - x", "-x - 1", at={"x": -2}),
    Use("induction", "k < 1", "k", 0, "k", at={"k": 2}),
    Use("renumbering", "sum(i, (i, 1, 4))", 0, 2),
    Use("swapped_sums", double("i, 1, j", "j, 1, 2"), double("j, 1, 2", "i, 1, j"), at={"j": 1}, grids=WHOLE),
    Use("swapped_sums", double("i, 1, 2", "j, max(j, 1), 2"), double("j, 1, 2", "i, 1, 2"), at={"j": 2}, grids=WHOLE),
    Use("swapped_sums", double("i, 1, 2", "j, 1, 2"), "product(sum(i*j^2, (i, 1, 2)), (j, 1, 2))", grids=WHOLE),
    Use("swapped_sums", double("i, 1, 2", "j, 1, 3"), double("i, 1, 3", "j, 1, 2"), grids=WHOLE),
    Use("swapped_sums", double("i, 1, 2", "j, 1, 2"), double("j, 1, 2", "i, 1, 2", term="i"), grids=WHOLE),
    Use("termwise", "sum(1, (i, 1, 2)) >= 3"),
    Use("termwise", "sum(2*i - 1, (i, 0, 1)) != 0"),
    Use("binomial_theorem", 1, 1, 1, -1),
    Use("roots_by_sign_changes", "x - 1", x, 0, "oo", 0, "x - 1", 0, at={"x": 2}),
    Use("roots_by_sign_changes", "x + 1", x, "-oo", "oo", 0, 1, 1, 1, 1),
    Use("roots_by_sign_changes", "x - 1", x, 0, "oo", 0, -1, -1, 1, 1),
    Use("geometric_programme", "x + x^2", TRUE, "x = 1", 2, -1, grids=FEW),
    Use("geometric_programme", "x + x^2", TRUE, "x = 1", 1, 1, grids=FEW),
    Use("geometric_programme", "x/y + y/x", TRUE, "x = 1 and y = 1", 1, 1, grids={"": [1, 2]}),
    Use("antiderivative", "sum(2*t, (t, 0, 1))", "t^2"),
    Use(
        "convergent_combination",
        "sum(1 + floor(t) - ceil(t), (t, 1, oo))",
        1,
        "integrate(1 + floor(t) - ceil(t), (t, 0, oo))",
    ),
    Use("sign_throughout", "integrate(1, (t, 0, 1)) > 2"),
    Use("total_of_parts", "integrate(exp(2*t), (t, 0, 1))", 0, "exp(2)", 0, -2),
    Use("total_of_parts", "integrate(1, (t, 1/2, 1))", 1, 1, 0, -1),
    Use("total_of_parts", "integrate(exp(-2*t), (t, 0, oo))", 0, 1, HALF, -2),
    Use("converges_nearby", "at(diff(integrate(exp(-x*t)/(1 + t^2), (t, 0, oo)), x), x, 0)", "x >= 0", grids=ENDS),
    Use("limit_at_infinity", "cases(0, x < 0, 1, 0 = 0)", x, 2, 0, 0, 0, grids=FAR),
    Use("limit_at_infinity", 1, x, 1, 0, 0, x, grids=FAR),
    Use("limit_at_infinity", x, x, 1, x, x, at={"x": 0}, grids=FAR),
]

# Where a `require` guards only the form of a proof, switching it off gives another refusal, or lets a true claim pass.
MALFORMED_PROOFS = [
    Forgery("x = x and 0 = 0", step("sign", 0)),
    Forgery("0 = 0", step("guess")),
    Forgery("0 = 0", step("ring", RING)),
    Forgery("0 = 0", step("either_way", x, RING, RING)),
    Forgery("0 = 0", step("use", Node("apply", (x, x), "power_signs"), RING)),
    Forgery("0 = 0", step("z3", 0, 0, Use("squares", "x > 0", x).citation)),
    Forgery("x < oo", step("trust", text("float"))),
    Forgery("0 = 0", step("split", RING), where=[read("x > 0")]),
    Forgery("0 = 0", step("split", RING), where=[x]),
    Forgery("integrate(t^x, (t, 0, 1)) > 0", step("trust", text("float")), where=[read("diff(x, x) > 0")]),
    Forgery("x integer", step("descartes", TRUE, 0, SIGN)),
    Forgery("exp(x) > 0", step("descartes", TRUE, 0, SIGN)),
    Forgery("x^401 > 0", step("descartes", "x > 0", 0, SIGN), ["x > 0"]),
    Forgery("x^100 > 0", step("descartes", gt(x, 2**2000), 0, SIGN), [gt(x, 2**2000)]),
]
MALFORMED_USES = [
    Use("bounds", x),
    Use("finer_bounds", x),
    Use("above_tangent", "x^2", x, 0, 1, x, 1, 0),
    Use("kkt", "x^2", 2, x, 0, 1),
    Use("mangasarian", "v^2", "t", 1, y, "v", "t", 0),
    Use("equal_terms", "product(1, (i, 1, oo))", 2, HALF),
    Use("telescoping", "integrate(2*i + 1, (i, 0, 1))", "i^2"),
    Use("roots_by_sign_changes", "x - 1", x, 0, "oo", 0, -1, 2, 1, 1),
    Use("root_by_odd_changes", "x - 1", x, "-oo", "oo", -1, 1),
    Use("geometric_programme", "(x - 2)^2 + 1/x", TRUE, "x = 1", 1, 2),
    Use("geometric_programme", "x + 1/x", TRUE, "x = 1 and x = 2", 1, 1),
    Use("proper_integral", "integrate(1, (t, oo, 0))"),
    Use("proper_integral", "integrate(1, (t, 0, oo))"),
    Use("decaying_parts", "product(1, (k, 0, oo))", 0),
    Use("decaying_parts", "sum(1, (k, oo, 0))", 0),
    Use("decaying_parts", "sum(1, (k, -oo, oo))", 0),
    Use("decaying_parts", "sum(1, (k, 1, oo))", 1),
    Use("derivative_of_equal", "at(diff(y, y), x, 0)", y),
    Use("limit_at_infinity", 0, x, 1, 0, "exp(-x^7)"),
]

# Laws with just one false hypothesis, and a false conclusion.
BROKEN_HYPOTHESES = [
    Use("instance", for_all(x, [], read("x > 0")), 0),
    Use("modus_ponens", "0 = 1 or 0 = 2"),
    Use("modus_ponens", "0 = 0 or 0 = 2"),
    Use("congruence", "1^3", "2^3"),
    Use("congruence", "2^1", "2^3"),
    Use("discreteness", HALF, 0),
    Use("discreteness", 1, HALF),
    Use("rising", "log(-2)", "log(1)"),
    Use("rising", "sqrt(1)", "sqrt(-2)"),
    Use("log_tangent", -2, 1),
    Use("log_tangent", "1/100", -1),
    Use("exp_against_log", 0, -1),
    Use("bernoulli", -4, 3),
    Use("power_order", "(-2)^2", "1^2"),
    Use("power_order", "1^2", "(-2)^2"),
    Use("next_factorial", HALF),
    Use("next_factorial", -1),
    Use("log_order", -2, 1),
    Use("log_order", 2, -2),
    Use("discriminant", -1, 0, 0, 1),
    Use("discriminant", 0, 0, -1, 1),
    Use("discriminant", 1, 3, 1, -1),
    Use("squares", -2, 1),
    Use("squares", 1, 2),
    Use("mean_value", x, x, 1, 0),
    Use("mean_value", "sign(x)", x, 0, 1),
    Use("mean_value", "abs(x)", x, -1, 2),
    Use("rises", x, x, 1, 0),
    Use("rises", "-sign(x)", x, 0, 1),
    Use("rises", "-x", x, 0, 1),
    Use("rises_strictly", x, x, 0, 0),
    Use("rises_strictly", "x - 2*sign(x)", x, 0, 1),
    Use("rises_strictly", "0*x", x, 0, 1),
    *(
        Use(law, f, x, *places)
        for law in ("concave_between", "strictly_concave_between")
        for f, *places in [
            ("-x^2", 0, 1, -2),
            ("-x^2", 0, 1, 2),
            ("-5*sign(x)*sign(1 - x) - x^2", 0, 1, HALF),
            ("3*abs(x) - x^2", -1, 1, 0),
            ("x^2", -1, 1, 0),
        ]
    ),
    Use("intermediate_value", x, x, 1, -1),
    Use("intermediate_value", "floor(x) - 1/2", x, 0, 1),
    Use("intermediate_value", "x^2 + 1", x, -1, 1),
    Use("least_value", x, x, 1, 0),
    Use("least_value", "x - sign(x)", x, 0, 1, grids={**FEW, "y": [HALF / 2]}),
    Use("contraction", 1, "k", 0, 1, grids=FEW),
    Use("contraction", 1, "k", 0, HALF, grids=FEW),
    Use("above_tangent", "-abs(x)", x, 0, 1),
    Use("above_tangent", "x^2 + 3*x*y + y^2", x, 0, 1, y, 0, -1),
    Use("kkt", "x^2", 1, x, 1, 0),
    Use("kkt", "x^2", 1, x, 1, 0, "1 - x", -2),
    Use("kkt", "x^2", 1, x, 1, 0, x, 2),
    Use("kkt", "x^2", 1, x, 1, 0, "x - 1", 2),
    Use("kkt", "-abs(x)", 1, x, 0, 1),
    Use("kkt", "-x^2", 1, x, 0, 1),
    Use("mangasarian", "v^2 + 4*y", "t", 1, y, "v", "t", 1, "t^2", 0, grids={"": [0, 1]}),
    Use("mangasarian", "v", "t", 1, y, "v", "sign(t)", -1, 0, 1, grids={"": [0, 1]}),
    Use("mangasarian", "4*y - v^2", "t", 1, y, "v", "-t", 0, "-t^2", 1, grids={"": [0, 1]}),
    Use("mangasarian", "v^2", "t", 1, y, "v", "t", 0, "t^2", 1, grids={"": [HALF, 1]}),
    Use("induction", "k = 1/2", "k", HALF, 1),
    Use("induction", "k integer", "k", 0, "3/2"),
    Use("induction", "k >= 1", "k", 1, 0),
    Use("induction", "k < 0", "k", 0, 2),
    Use("induction", "k < 2", "k", 0, 2),
    Use("telescoping", "sum(1, (i, 1/2, 2))", "i"),
    Use("telescoping", "sum(1, (i, 1, 5/2))", "i"),
    Use("telescoping", "sum(1, (i, 3, 1))", "i"),
    Use("telescoping", "sum(1/i, (i, 1, 2))", "i"),
    Use("split_range", "sum(i, (i, 1, 4))", "3/2"),
    Use("split_range", "sum(i, (i, 3, 4))", 1),
    Use("split_range", "sum(i, (i, 1, 4))", 5),
    Use("renumbering", "sum(i, (i, 1, 4))", HALF, 1),
    Use("equal_terms", "sum(i^2, (i, 0, 2))", "i"),
    Use("changed_term", "sum(i^2, (i, 0, 1))", "i", 2),
    Use("changed_term", "sum(i^2, (i, 0, 1))", "i", -1),
    Use("changed_term", "sum(i^2, (i, 0, 1))", "i", HALF),
    Use("changed_term", "sum(i^2, (i, 0, 2))", "i", 1),
    Use("swapped_sums", double("i, 1, 3", "j, 1, i"), double("j, 1, 3", "i, j + 1, 3"), grids=WHOLE),
    Use("swapped_sums", double("i, 1, 3", "j, 1, i"), double("j, 1, 3", "i, 1, 3"), grids=WHOLE),
    Use("termwise", "sum(1, (i, 1/3, 2/3)) > 0"),
    Use("termwise", "sum(1, (i, 1, 0)) > 0"),
    Use("termwise", "sum(i, (i, 0, 0)) > 0"),
    Use("termwise", "product(i, (i, 0, 2)) != 0"),
    Use("binomial_theorem", 1, 1, HALF, 0),
    Use("binomial_theorem", 1, 1, -1, 0),
    Use("roots_by_sign_changes", "2*x - 1", x, 0, 1, 0, 1, 1, 1, 1),
    Use("roots_by_sign_changes", "0*x", x, 0, 1, 0, 0, 1, 0, 1),
    Use("roots_by_sign_changes", "2*x - 1", x, 0, 1, 0, -1, 1, 1, 1),
    Use("roots_by_sign_changes", "1 - 2*x", x, 0, 1, 0, 1, 1, -1, 1),
    Use("root_by_odd_changes", "1 - 2*x", x, 1, 0, -1, 1),
    Use("root_by_odd_changes", "x + 1", x, 0, 1, -1, 1),
    Use("root_by_odd_changes", "x", x, 0, 1, 0, 1),
    Use("geometric_programme", "x + 1/x", "1/x - 2/x >= 0", "x = -1", 1, 1, 0, grids=FEW),
    Use("geometric_programme", "x + 1/x", "1 - 2 >= 0", "x = 1", 1, 1, 0, grids=FEW),
    Use("geometric_programme", "0*x + 1/x", "1 >= 0", "x = 1", 1, 1, grids=FEW),
    Use("geometric_programme", "x + 0/x", "1 >= 0", "x = 1", 1, 1, grids=FEW),
    Use("geometric_programme", "x + 1/x", "x + 1/x - 5/2 >= 0", "x = 3", 1, 1, 0, 0, grids=FEW),
    Use("geometric_programme", "x + 1/x", "x - 5/2 + 1/x >= 0", "x = 3", 1, 1, 0, 0, grids=FEW),
    Use("weighted_means", 0, 1, 1, -1),
    Use("weighted_means", 0, 1, 1, 1),
    Use("power_means", 2, 0, -1, 1, 1, 0),
    Use("power_means", 2, -1, 1, 1),
    Use("power_means", 2, 0, 1, 1),
    Use("holder", 2, 1, 1, -1),
    Use("holder", 2, 2, 1, 1),
    Use("proper_integral", POLE),
    Use("antiderivative", "integrate(0, (t, 0, 1))", "sign(t)"),
    Use("antiderivative", "integrate(1, (t, 0, 1))", "2*t"),
    Use("integration_by_parts", "integrate(t, (t, 0, 1))", "sign(t)", "t"),
    Use("integration_by_parts", "integrate(t, (t, 0, 1))", "t", "t"),
    Use("improper_antiderivative", "integrate(0, (t, 1, 0))", "sign(t)", 1, -1, grids=NEAR),
    Use("improper_antiderivative", "integrate(1, (t, 0, 1))", "2*t", 0, 2, grids=NEAR),
    Use("improper_antiderivative", "integrate(1, (t, 0, 1))", "t", -1, 1, grids=NEAR),
    Use("improper_antiderivative", "integrate(1, (t, 0, 1))", "t", 0, 2, grids=NEAR),
    Use("comparison_test", "integrate(cases(1/t, t > 0, 0, 0 = 0), (t, 1, 0))", grids=NEAR),
    Use("comparison_test", "integrate(1/(2*t - 1), (t, 0, 1))", grids=NEAR),
    Use("comparison_test", POLE, grids=NEAR),
    Use("comparison_test", "integrate(1/(1 - t), (t, 0, 1))", grids=NEAR),
    Use("convergent_pieces", POLE, HALF),
    Use("convergent_pieces", "integrate(1/(1 - t), (t, 0, 1))", HALF),
    Use("convergent_combination", POLE, 1, POLE),
    Use("convergent_combination", POLE, 1, ROOT),
    Use("convergent_combination", POLE, 1, "integrate(1/t, (t, 1, 2))"),
    Use("sign_throughout", "integrate(1, (t, 1, 0)) > 0"),
    Use("sign_throughout", "integrate(t - 1, (t, 0, 1)) > 0"),
    Use("vanishing_integrand", "integrate(1, (t, 1, 1))"),
    Use("vanishing_integrand", "integrate(t, (t, -1, 1))"),
    Use("vanishing_integrand", "integrate(floor(t), (t, 0, 1))"),
    Use("vanishing_integrand", "integrate(1, (t, 0, 1))"),
    Use("decaying_parts", "sum(cases(1, k integer, 0, 0 = 0), (k, 1/2, oo))", 0, 0, 0, 0),
    Use("decaying_parts", "integrate(max(0, t), (t, -1, oo))", 1, 0, 0, 0),
    Use("decaying_parts", "sum(1, (k, 0, oo))", 0, 0, 0, 0),
    Use("decaying_parts", "sum(1, (k, 0, oo))", 0, 1, 0, 1),
    Use("total_of_parts", "sum(cases(1/2^k, k integer, 0, 0 = 0), (k, 1/2, oo))", 0, 0, 0, 0),
    Use("total_of_parts", "sum(1/2^k, (k, 0, oo))", 0, 0, 0, 0),
    Use("total_of_parts", "sum(1, (k, 0, oo))", 0, 1, 0, 1),
    Use("converges_nearby", POWER, "x > 0", grids=FEW),
    Use("converges_nearby", POWER, grids=ENDS),
    Use("derivative_of_equal", f"diff(x + 0*{POLE}, x)", "2*x", at={"x": 0}, grids=ENDS),
    Use("derivative_of_equal", f"diff(x + 0*{ROOT}, x)", "abs(abs(x) + x) - abs(x)", at={"x": 0}, grids=ENDS),
    Use("derivative_of_equal", f"diff(abs(x) + 0*{ROOT}, x)", x, "x > 0", at={"x": -1}, grids=ENDS),
    Use("derivative_of_equal", f"diff(x + 0*{ROOT}, x)", "2*x", at={"x": 0}, grids=ENDS),
    Use("leibniz", "diff(cases(0, x = 0, x, 0 = 0), x)", at={"x": 0}),
    Use("limit_at_infinity", 1, x, 1, 0, "exp(-x)", grids=FAR),
    Use("limit_at_infinity", "exp(x)", x, 1, 0, "exp(x)", grids=FAR),
    Use("limit_at_infinity", "erf(0*x + 1)", x, 1, 0, "erf(0*x + 1)", grids=FAR),
    Use("limit_at_infinity", "x^(1/2)", x, 1, 0, "x^(1/2)", grids=FAR),
    Use("limit_at_infinity", "1/x^(-1)", x, 1, 0, "1/x^(-1)", grids=FAR),
    Use("limit_at_infinity", "1/(1 + x^(-1))", x, 1, 0, "1/(1 + x^(-1))", grids=FAR),
]

# Hypotheses that a law has, although no terms are known at which the oracle then finds the conclusion false.
SPARE_HYPOTHESES = [
    Use("rises", "2*x + abs(x)", x, -1, 1, spare=2),  # a continuous term has its slope at all but a few points
    Use("rises_strictly", "2*x + abs(x)", x, -1, 1, spare=2),
    Use("contraction", 0, "k", 0, -1, spare=0),  # a negative ratio makes each distance 0
    Use("roots_by_sign_changes", "1", x, 1, 0, 0, 1, 1, 1, 1, spare=0),  # an empty range has no roots
    Use("geometric_programme", "x + 1/x", "0*x - 0 >= 0", "x = 1", 1, 1, 0, spare=2),  # the others imply it
    Use("shifted_integral", POLE, 1, spare=0),  # the oracle has no value for a divergent integral
    Use("sign_throughout", f"{POLE} > 0", spare=0),
]


def tends(f, value, place=0, side=1, variable=x):
    return Approach(variable, tree(place), tree(side)).tends(tree(f), tree(value))


def eventually(statement, place=0, side=1):
    return Approach(x, tree(place), tree(side)).eventually(tree(statement))


def ends(g, low=0, high=2, signs="<>"):
    return eventually(f"{g} {signs[0]} 0", low), eventually(f"{g} {signs[1]} 0", high, -1)


def in_y(f, value):
    return tends(f, value, variable=y)


MISUSED_LAWS += [
    Use("eventually_by", eventually("x > 0", side=-1), eventually("x > 0")),
    Use("eventual_sign", tends(-1, x), at={"x": -1}),
    Use("plain_limit", tends("x + 1", 5), at={"x": 4}),
    Use("limit_of_parts", tends("-x", -2), tends(2, 2)),
    Use("limit_by_substitution", tends(x, 0), in_y(x, 5), at={"x": 5}),
    Use("lhopital", tends("x/(x + 1)", 1), tends(x, 0)),
    Use("lhopital", tends("sin(2*pi*x)/x", "2*pi", "oo", 0), tends(x, "oo", "oo", 0)),
    Use("root_between_ends", *ends("1", signs=">>")),
    Use("root_between_ends", *ends("-1", signs="<<")),
]
MALFORMED_USES += [Use("plain_limit", eventually("x > 0")), Use("partial_sums", "sum(k, (k, 1, 2))", 3)]
BROKEN_HYPOTHESES += [
    Use("eventually_by", eventually("x < 0"), eventually("x < 0")),
    Use("eventually_by", eventually("x < 0"), eventually("x > 0")),
    Use("eventual_sign", tends(-1, 1)),
    Use("eventual_sign", tends(0, 0)),
    Use("plain_limit", tends(x, 1)),
    Use("limit_of_parts", tends("-x", -1), tends(x, 1)),
    Use("limit_of_parts", tends("-x", 1), tends(x, 0)),
    Use("limit_of_equal", tends("x + 0", 1), tends(x, 1)),
    Use("limit_of_equal", tends("x + 1", 0), tends(x, 0)),
    Use("limit_of_equal", tends(x, 1), tends(x, 0)),
    Use("limit_by_substitution", tends("x + 1", 0), in_y(y, 0)),
    Use("limit_by_substitution", tends(x, 0), in_y(y, 1)),
    Use("limit_by_substitution", tends("x + 1", 1), in_y(y, 0)),
    Use("limit_by_substitution", tends("-x", 0), in_y("sign(y)", 1)),
    Use("lhopital", tends("x/(x + 1)", 1), tends("x + 1", 0)),
    Use("lhopital", tends("(1/floor(1/x))/x", 0), tends(x, 0)),
    Use("lhopital", tends("x/x", 2), tends(x, 0)),
    Use("lhopital", tends("x/(x + 1)", 1), tends("x + 1", 1)),
    Use("lhopital", tends("(x + 1)/x", 1), tends(x, 0)),
    Use("squeezed", 1, tends(1, 0)),
    Use("squeezed", 1, tends(1, 1)),
    Use("squeezed", 1, tends(x, 0)),
    Use("root_between_ends", *ends("1")),
    Use("root_between_ends", *ends("-1")),
    Use("root_between_ends", *ends("1/2 - x", 1, 0)),
    Use("root_between_ends", *ends("floor(x) - 1/2")),
    Use("partial_sums", "sum(1/2^k, (k, 1, oo))", 5),
    Use("lambert_order", -1, -1),
    Use("lambert_order", "-1/4", -5),
]


def implicit(g, places, *margins, body=x, root=x):
    """At x = y = 0, as y rises."""
    grids = {"": [0, 1, *(Fraction(k, 10**8) for k in (1, 2, 3))]}
    return Use("implicit_function", body, 1, g, root, y, places, *margins, at={"x": 0, "y": 0}, grids=grids)


MISUSED_LAWS += [implicit("x - y", "5*y", "y <= 0")]
MALFORMED_USES += [implicit("y", "y", root=y)]
BROKEN_HYPOTHESES += [
    implicit("x - y - 1", "y + 1"),
    implicit("x - y", "5*y", "y < 0"),
    implicit("x - abs(y)", "y"),
    implicit("x^2 + y", "y"),
    implicit("x - y", "5*y"),
]
