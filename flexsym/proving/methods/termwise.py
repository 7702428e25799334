"""Compare sums or integrals over one range term by term. Sound because a sum of terms ≥ 0 is ≥ 0."""

import sympy as sp

from flexsym.proving.algebra.atoms import Area, Ranged, Total, in_order, subterms
from flexsym.proving.algebra.polynomials import in_powers
from flexsym.proving.algebra.sums import aligned
from flexsym.proving.context import Context
from flexsym.proving.logic import Sign


def by_terms(context: Context, goal: Sign) -> str | None:
    if goal.op == "!=" or not goal.expr.has(Ranged) or context.depth > 3:
        return None
    rest = aligned(context, [goal.expr])[0]
    atoms = sorted({term for term in subterms(rest) if isinstance(term, Total | Area)}, key=in_order)
    if len({(atom.func, atom.args[2:]) for atom in atoms}) != 1:
        return None
    index, (low, high), term = atoms[0].fresh_index(), atoms[0].args[2:], sp.S.Zero
    for atom in atoms:
        powers = in_powers(rest, atom)
        if not powers or max(powers) != 1 or powers[1].has(Total, Area):
            return None
        term, rest = term + powers[1] * atom.term(index), powers.get(0, sp.S.Zero)
    discrete = isinstance(atoms[0], Total)
    length = high - low + int(discrete)
    endless = length is sp.oo
    if not endless and not context.holds(Sign(length, ">=" if rest == 0 and goal.op != ">" else ">")):
        return None
    inside = context.deeper().between(index, low, high, ">=" if discrete else ">")
    if not endless and (name := inside.prove(Sign(term + (rest / length if rest != 0 else 0), goal.op))):
        return f"term by term: {name}"
    if context.holds(Sign(rest, goal.op)) and (name := inside.prove(Sign(term, "=" if goal.op == "=" else ">="))):
        return f"term by term: {name}"
    return None
