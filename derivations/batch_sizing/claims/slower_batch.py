"""The step of Appendix 6: at a given first batch, a lower rate for batch k ≥ 2 lowers the carrying cost.

That cost is in proportion to the lot's stock over its size. The change shrinks batch k and all later ones, and each of
those holds more stock for its size than any earlier batch does. Sizes are in units of the first batch.
"""

from typing import Any

import sympy as sp

from derivations.batch_sizing import model
from derivations.batch_sizing.claims.notation import EACH_FASTER, k
from derivations.batch_sizing.model import D, d, h, i, m, q_1, rate
from flexsym import ForAll, Lemma, relation

new_rate = sp.IndexedBase("r", positive=True)
_OTHERS = ForAll(i, sp.Implies(sp.Ne(i, k), sp.Eq(new_rate[i], rate[i])))
CHANGE = [k >= 2, new_rate[k] < rate[k], _OTHERS, EACH_FASTER, ForAll(i, new_rate[i] > d)]

place = sp.Symbol("l", integer=True)
size = model.size(rate.__getitem__) / q_1  # of batch i
stock = size**2 * model.triangles(1, rate[i])
WHOLE, EARLY, LATE = (i, 1, m), (i, 1, k - 1), (i, k, m)

# The sizes and the stocks of the early batches, of the late ones and of the lot; and the same after the change.
a, b, L, A, B, S = before = sp.symbols("a b L A B S", real=True)
a2, b2, L2, A2, B2, S2 = after = sp.symbols("a_2 b_2 L_2 A_2 B_2 S_2", real=True)
t, c = sp.symbols("t c", real=True)  # the late batches' shrinkage; a stock per unit that parts early from late


def _slowed(expr: sp.Expr) -> sp.Expr:
    return expr.xreplace({rate: new_rate})


def _sizes_shrink(factor: sp.Expr, where: sp.Basic) -> Lemma:
    new, old = _slowed(size).subs(i, place), size.subs(i, place)
    lemma = Lemma(relation(new, "=", factor * old), [*CHANGE, where])
    if factor == 1:
        lemma.use("equal_terms", new, old.function)
    else:
        lemma.use("changed_term", new, old.function, k)
    return lemma


def lowers_the_carrying_cost() -> Lemma:
    sums = [sp.Sum(term, batches) for term in (size, stock) for batches in (EARLY, LATE, WHOLE)]
    at = dict(zip((*before, *after), (*sums, *map(_slowed, sums)), strict=True))
    at |= {t: new_rate[k] / rate[k], c: size.subs(i, k - 1) / d}
    early, late = _sizes_shrink(sp.S.One, place < k), _sizes_shrink(at[t], place >= k)
    carrying, premises = model.flexible_unequal().carrying, []
    lemma = Lemma(relation(_slowed(carrying), "<", carrying), [*CHANGE, k <= m])

    def have(left: sp.Expr, op: str, right: sp.Expr) -> Any:
        premises.append(relation(left, op, right))
        return lemma.have(relation(at[left], op, sp.S(right).xreplace(at)), using=[])

    for whole, parts in ((L, a + b), (S, A + B), (L2, a2 + b2), (S2, A2 + B2)):
        have(whole, "=", parts).use("split_range", at[whole], k - 1)
    for new, old, factor, sizes in ((a2, a, 1, early), (A2, A, 1, early), (b2, b, t, late)):
        each = have(new, "=", factor * old).use("equal_terms", at[new], at.get(factor, 1) * at[old].function)[0]
        each.fix(place)
        each.cite(sizes)
    with have(B2, "<", t * B) as part:
        each = part.use("termwise", relation(sp.Sum(at[t] * stock - _slowed(stock), LATE), ">"))[2]
        each.fix(place)
        each.cite(late)
        each.cases(sp.Eq(place, k), sp.Ne(place, k))
    each = have(A, "<=", c * a).use("termwise", relation(sp.Sum(at[c] * size - stock, EARLY), ">="))[0]
    each.fix(place)
    each.cite(Lemma(relation(size.subs(i, place), "<=", size.subs(i, k - 1)), [place >= 1, place < k, EACH_FASTER]))
    have(B, ">=", c * b).use("termwise", relation(sp.Sum(stock - at[c] * size, LATE), ">="))
    for fact in ((a, ">", 0), (b, ">", 0), (t, ">", 0), (t, "<", 1)):
        have(*fact)
    lemma.cite(Lemma(relation(D * h * q_1 * S2 / L2, "<", D * h * q_1 * S / L), premises), at=at)
    return lemma
