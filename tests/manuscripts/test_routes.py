"""Each kind of route proves a right step from its sources, and flags the same step with a slip."""

import pkgutil
from typing import NamedTuple

import pytest

from flexsym.manuscripts.routes import kinds


class Step(NamedTuple):
    """The sources are numbered from 1. `slip` turns the right formula into a wrong one."""

    sources: list[str]
    sentence: str
    formula: str
    slip: tuple[str, str]
    words: str = "follows from"

    def draft(self, formula):
        numbered = [rf"{source} \tag{{{k}}}" for k, source in enumerate(self.sources, start=1)]
        return [*numbered, f"#{self.sentence}", formula]


CYCLE = ["T = Q/D", "C = K/T + hDT/2"]
COST = ["C(Q) = K/Q + hQ/2"]
QUADRATIC = ["f(x, y) = ax^2 + bxy + cy^2"]
DECAY = [r"Q = \frac{D}{\theta}(e^{\theta T} - 1)"]

STEPS = {
    "identities/substitution": Step(CYCLE, "Substituting (1) into (2) gives", "C = KD/Q + hQ/2", ("hQ/2", "hQ/4")),
    "identities/derivative": Step(["C = K/Q + hQ^3"], "Its slope is", r"\frac{dC}{dQ} = 3hQ^2 - K/Q^2", ("3h", "2h")),
    "identities/integral": Step(
        ["I(t) = Q - Dt"], "The area is", r"A = \int_0^T I(t)\,dt = QT - DT^2/2", ("T^2/2", "T^2/3")
    ),
    "identities/sum": Step(["q_i = a + bi"], "The total is", r"S = \sum_{i=1}^n q_i = an + bn(n+1)/2", ("n+1", "n-1")),
    "identities/special case": Step(
        ["C = K/Q + hQ/2 + bB^2/Q"], "When $B = 1$, (1) reduces to", "C = (K + b)/Q + hQ/2", ("K + b", "K - b"), "B = 1"
    ),
    "identities/value at an optimum": Step(
        [*COST, r"Q^* = \sqrt{2K/h}"], "The least cost is", r"C^* = C(Q^*) = \sqrt{2Kh}", ("2Kh", "3Kh")
    ),
    "equilibria/recurrence": Step(
        [r"k_{t+1} = s k_t^a + (1 - d) k_t"], "The steady state is", r"k^* = (s/d)^{1/(1-a)}", ("1-a", "1+a"), "steady"
    ),
    "equilibria/differential equation": Step(
        [r"\frac{dx}{dt} = a - bx - cx"], "In the steady state,", r"x^* = \frac{a}{b + c}", ("b + c", "b - c"), "steady"
    ),
    "equilibria/symmetry": Step(
        ["q_1 = (a - c - q_2)/2"], "By symmetry the equilibrium is", "q^* = (a - c)/3", ("/3", "/4"), "symmetric"
    ),
    "stationarity/named decisions": Step(
        [r"\max_{x, y} \Pi = ax + by - x^2 - y^2 - xy"], "The optimum is", "x^* = (2a - b)/3", ("- b", "+ b"), "x and y"
    ),
    "marginals/cost": Step(
        ["C = F + aq + bq^3"], "The marginal cost is", "M = a + 3bq^2", ("3b", "2b"), "derivative of C in q"
    ),
    "stationarity/bellman": Step(
        [r"v(x) = \max_{c} \{ \ln c + b v(x - c) \}"],
        "The first-order condition is",
        r"\frac{1}{c} = b v'(x - c)",
        ("{c}", "{c^2}"),
        "stationary in c",
    ),
    "constraints/euler": Step(
        [r"\max \sum_{t=0}^\infty b^t u(c_t)", r"\text{s.t.} \quad c_t + k_{t+1} = f(k_t) + (1 - d) k_t"],
        "The Euler equation is",
        r"u'(c_t) = b u'(c_{t+1}) [f'(k_{t+1}) + 1 - d]",
        ("1 - d", "1 + d"),
        "stationary in k[t + 1]",
    ),
    "stationarity/lagrangian": Step(
        [r"L = x^a y^b + \lambda (m - px - qy)"],
        "The first-order condition is",
        r"a x^{a-1} y^b - \lambda p = 0",
        ("a-1", "a+1"),
        "stationary in x",
    ),
    "rearrangements/two curves": Step(
        ["P = a - bQ", "P = c + gQ"], "Equating them gives", r"Q = \frac{a - c}{b + g}", ("a - c", "a + c"), "equal"
    ),
    "rearrangements/equation": Step(
        ["a - bp = c + gp"], "Solving (1) for $p$ gives", r"p = \frac{a - c}{b + g}", ("a - c", "a + c")
    ),
    "rearrangements/system": Step(
        ["px + qy = m", "px = 2qy"], "Solving (1) and (2) for $x$ gives", r"x = \frac{2m}{3p}", ("3p", "5p")
    ),
    "rearrangements/equating": Step(
        ["D = a - bp", "S = c + gp"],
        "Equating (1) and (2) gives",
        r"p = \frac{a - c}{b + g}",
        ("b + g", "b - g"),
        "equal",
    ),
    "rearrangements/inequality": Step(["a - bx > c"], "Solving (1) for $x$ gives", r"x < \frac{a - c}{b}", ("<", ">")),
    "stationarity/alone": Step(
        COST, "Minimising (1) over $Q$ gives", r"Q^* = \sqrt{2K/h}", ("2K", "3K"), "stationary in Q"
    ),
    "stationarity/jointly": Step(
        [r"\Pi(x, y) = ax + by - x^2 - y^2 - xy"],
        "Maximising (1) over $x$ and $y$ gives",
        r"x^* = \frac{2a - b}{3}",
        ("2a - b", "2a + b"),
        "stationary in x and y",
    ),
    "stationarity/multiplier": Step(
        [r"\max_{x, y} \; U = a\ln x + b\ln y \quad \text{s.t.} \quad px + qy \le m"],
        "The first-order condition for $x$ is",
        r"a/x = \lambda p",
        ("a/x", "a/x^2"),
        "Lagrangian",
    ),
    "stationarity/member": Step(
        [r"U = \sum_{t=0}^T \beta^t (\ln c_t - p c_t)"],
        "The first-order condition of (1) is",
        "1/c_t = p",
        ("= p", "= 2p"),
        "stationary in c",
    ),
    "implicit/solved": Step(
        ["x^2 + y^3 = 1"],
        "Differentiating (1) implicitly with respect to $x$ gives",
        r"\frac{dy}{dx} = -\frac{2x}{3y^2}",
        ("3y^2", "3y"),
        "differentiating in x",
    ),
    "implicit/unsolved": Step(
        ["y + e^y = ax"],
        "Differentiating (1) with respect to $x$ gives",
        r"(1 + e^y)\frac{dy}{dx} = a",
        ("1 +", "1 -"),
        "differentiating in x",
    ),
    "hessians/matrix": Step(
        QUADRATIC,
        "The Hessian of (1) in $x$ and $y$ is",
        r"H = \begin{pmatrix} 2 a & b \\ b & 2 c \end{pmatrix}",
        ("2 c", "3 c"),
        "Hessian of f",
    ),
    "hessians/determinant": Step(
        QUADRATIC, "The determinant of the Hessian of (1) is", r"\Delta = 4ac - b^2", ("4ac", "2ac"), "Hessian of f"
    ),
    "expansions/about a point": Step(
        [r"f(x) = \frac{c}{x}"],
        "Linearising (1) around $x = a$ gives",
        r"f(x) \approx \frac{c}{a} - \frac{c}{a^2}(x - a)",
        ("a^2", "a^3"),
        "Taylor polynomial",
    ),
    "thresholds/where a difference vanishes": Step(
        [r"A - B = \frac{8kf - 3tf - 2k}{8k}"],
        "The difference (1) is equal to zero at",
        r"f_e = \frac{2k}{8k - 3t}",
        ("3t", "5t"),
        "equals 0",
    ),
    "truncations/exponential": Step(
        DECAY,
        r"Expanding (1) in a Taylor series for small $\theta$ gives",
        r"Q \approx DT + D\theta T^2/2",
        ("T^2/2", "T^2/3"),
        "series",
    ),
    "truncations/quotient": Step(
        [r"Q = \frac{D}{1 + r}"],
        "Expanding (1) in a Taylor series for small $r$ gives",
        r"Q \approx D(1 - r + r^2)",
        ("1 - r", "1 + r"),
        "series",
    ),
    "differentials/growth rates": Step(
        ["Y = AK^a"], "Taking logs and derivatives in (1) gives", "g_Y = g_A + ag_K", ("+ a", "- a"), "growth rates"
    ),
    "limiting/limit": Step(DECAY, r"Letting $\theta \to 0$ in (1) gives", "Q = DT", ("DT", "2DT"), "limit"),
    "dynamics/differential equation": Step(
        [r"\frac{dI(t)}{dt} = -D - \theta I(t)", "I(T) = 0"],
        "Solving (1) with (2) gives",
        r"I(t) = \frac{D}{\theta}(e^{\theta(T - t)} - 1)",
        ("- 1)", "+ 1)"),
        "solves",
    ),
    "dynamics/boundary condition": Step(
        [r"\frac{dI(t)}{dt} = -D", "I(T) = 0"], "Solving (1) with (2) gives", "I(t) = D(T - t)", ("(T", "(2T"), "solves"
    ),
    "dynamics/recurrence": Step(
        ["x_{t+1} = ax_t", "x_0 = c"], "Solving (1) with (2) gives", "x_t = ca^{t}", ("{t}", "{t+1}"), "solves"
    ),
    "namings/substitution": Step(
        CYCLE, "Substituting (1) into (2) gives", "Z = KD/Q + hQ/2", ("hQ/2", "hQ/4"), "what C becomes"
    ),
    "namings/total": Step(
        ["A = KD/Q", "H = hQ/2"], "Adding (1) and (2) gives", "Z = KD/Q + hQ/2", ("hQ/2", "hQ/4"), "A + H"
    ),
    "games/leader and follower": Step(
        [r"\pi_r = (p - w)(a - bp)", r"\pi_m = (w - c)(a - bp)"],
        "By backward induction we obtain",
        r"w^* = \frac{a + bc}{2b}",
        ("a + bc", "a - bc"),
        "given that response",
    ),
    "replacements/variant": Step(
        [r"Q = \sqrt{2KD/h}"],
        "With $h + w$ in place of $h$, (1) is",
        r"Q = \sqrt{2KD/(h + w)}",
        ("+ w", "- w"),
        "place",
    ),
    "inverses/demand": Step(["D(p) = a - bp"], "The inverse of (1) is", "P(q) = (a - q)/b", ("- q", "+ q"), "undoes"),
    "symmetries/two firms": Step(
        ["q_1 = (a - 2c_1 + c_2)/3"], "By symmetry,", "q_2 = (a - 2c_2 + c_1)/3", ("+ c_1", "- c_1"), "exchanged"
    ),
    "difference_quotients/queue": Step(
        ["P(t + h) = (1 - ah) P(t) + bh R(t)"],
        "In the limit, (1) gives",
        "P'(t) = -a P(t) + b R(t)",
        ("+ b", "- b"),
        "tend",
    ),
    "aggregations/firms": Step(
        [r"x_i = a - b c_i"],
        "Summing (1) over all $i$ gives",
        r"\sum_{i=1}^n x_i = n a - b \sum_{i=1}^n c_i",
        ("- b", "+ b"),
        "summing over i",
    ),
    "envelopes/Bellman": Step(
        [r"V(a) = \max_{s} \{\ln(Ra - s) + b V(s)\}"],
        "By the envelope theorem,",
        r"V'(a) = \frac{R}{Ra - s}",
        ("- s", "+ s"),
        "envelope",
    ),
    "linearisations/sum": Step(
        ["Y_t = C_t + I_t"],
        "Log-linearising (1) gives",
        r"Y \hat y_t = C \hat c_t + I \hat i_t",
        ("+ I", "- I"),
        "log-linear",
    ),
    "costates/capital": Step(
        [r"H = \ln c + \lambda (A k^b - c - \delta k)"],
        "The costate equation of the Hamiltonian (1) is",
        r"\dot\lambda = \lambda (\rho + \delta - b A k^{b-1})",
        ("+ \\delta", "- \\delta"),
        "Hamiltonian",
    ),
    "jacobians/two states": Step(
        [r"\dot x = x (a - b y)", r"\dot y = y (c x - m)"],
        "The Jacobian is",
        r"J = \begin{pmatrix} a - b y & -b x \\ c y & c x - m \end{pmatrix}",
        ("c x - m", "c x + m"),
        "Jacobian",
    ),
    "characteristic_equations/recurrence": Step(
        ["x_{t+2} = a x_{t+1} + b x_t"],
        "Its characteristic equation is",
        "z^2 - a z - b = 0",
        ("- b", "+ b"),
        "character",
    ),
    "coefficients/guess": Step(
        [r"V(k) = A + B \ln k", r"V(k) = \ln k + b V(g k)"],
        "Putting (1) into (2) and matching coefficients gives",
        r"B = \frac{1}{1 - b}",
        ("- b", "+ b"),
        "matching",
    ),
    "logarithms/small letters": Step(
        ["Y = A K^b L^{1-b}"], "Taking logs in (1) gives", "y = a + bk + (1 - b)l", ("1 - b", "1 + b"), "log(Y)"
    ),
    "normalisations/queue": Step(
        [r"P_n = r^n P_0, \quad 0 \le n \le K"],
        "The chances in (1) sum to one, which gives",
        r"P_0 = \frac{1 - r}{1 - r^{K+1}}",
        ("K+1", "K+2"),
        "add up to 1",
    ),
    "variations/Euler-Lagrange": Step(
        [r"J = \int_0^T \left(a x(t)^2 + b x'(t)^2\right) dt"],
        "The Euler--Lagrange equation of (1) is",
        "b x''(t) = a x(t)",
        ("= a", "= -a"),
        "Euler–Lagrange",
    ),
}
each_step = pytest.mark.parametrize("step", STEPS.values(), ids=STEPS)


def test_every_kind_of_route_has_a_step():
    assert {name.split("/")[0] for name in STEPS} == {module.name for module in pkgutil.iter_modules(kinds.__path__)}


@each_step
def test_a_right_step_is_proved_and_names_its_sources(displays, step):
    audit = displays(*step.draft(step.formula))
    finding = audit.leaves[-1]
    numbers = {str(k) for k in range(1, len(step.sources) + 1)}
    assert finding.verdict == "proved", finding
    assert step.words in finding.method
    assert {label.split("/")[0] for label in finding.uses} == numbers
    assert all(f"({number})" in finding.method for number in numbers)
    assert not [other for other in audit if other.faulty or other.suspect]


@each_step
def test_a_slip_is_flagged_where_it_stands_and_corrected(displays, step):
    audit = displays(*step.draft(step.formula.replace(*step.slip)))
    finding = audit.leaves[-1]
    assert not finding.verdict.sound, finding
    assert [other.label for other in audit.leaves if other.faulty or other.suspect] == [finding.label]
    assert any(step.formula.replace(" ", "").endswith(text.replace(" ", "")) for text in finding.corrections), finding


def test_a_solution_must_meet_the_boundary_condition_that_its_sentence_cites(last):
    law, start = r"\frac{dI(t)}{dt} = -D \tag{1}", r"I(0) = Q \tag{2}"
    finding = last(law, start, "#Solving (1) with (2) gives", "I(t) = Q + h - Dt")
    assert not finding.verdict.sound, finding


def test_a_hessian_keeps_the_order_of_the_variables_that_its_sentence_gives(last):
    step = STEPS["hessians/matrix"]
    finding = last(*step.draft(r"H = \begin{pmatrix} 2c & b \\ b & 2a \end{pmatrix}"))
    assert not finding.verdict.sound, finding


def test_a_solution_must_meet_both_of_two_boundary_conditions(last):
    problem = [r"\frac{d^2x(t)}{dt^2} = a \tag{1}", r"x(0) = 0 \tag{2}", r"x(T) = 0 \tag{3}"]
    problem.append("#Solving (1) with (2) and (3) gives")
    assert last(*problem, "x(t) = at(t - T)/2").verdict == "proved"
    assert not last(*problem, "x(t) = at(t + T)/2").verdict.sound


def test_an_optimum_is_that_of_the_objective_that_its_sentence_cites(last):
    problem = [r"\Pi = (p - c)(a - bp) \tag{1}", r"W = p(a - bp) \tag{2}", "#Maximising (1) over $p$ gives"]
    assert last(*problem, r"p^* = \frac{a + bc}{2b}").verdict == "proved"
    assert not last(*problem, r"p^* = \frac{a}{2b}").verdict.sound


def test_a_limit_from_one_side_is_not_the_limit(last):
    finding = last("% flexsym: assume x real", r"y = \lim_{x \to 0} \frac{\sqrt{x^2}}{x} = 1")
    assert not finding.verdict.sound, finding


def test_a_maximum_is_no_answer_to_a_sentence_that_minimises(last):
    problem, optimum = r"C = aQ - bQ^2 \tag{1}", r"Q^* = \frac{a}{2b}"
    assert "local maximum" in last(problem, "#Maximising (1) gives", optimum).note
    assert last(problem, "#Minimising (1) gives", optimum).suspect
