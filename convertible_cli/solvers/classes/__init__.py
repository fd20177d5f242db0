"""Several classes of convertible unit: a transportation problem with convex costs.

With R_jk units of class k converted into item j, at a cost a_jk that includes the salvage forgone:

    minimise    Σ_jk a_jk R_jk + Σ_j h_j(Σ_k R_jk)
    subject to  Σ_j R_jk ≤ N_k  for each class k

where h_j is the rest of item j's cost, with the best purchases to go with its conversions. It is convex.

Each class has its own price λ_k. A plan is optimal when every item converts only from the classes with the
least a_jk + λ_k, takes as many units as it wants at that price, and leaves units over only where λ_k is 0.

One linear program with a column for every unit would find it, but slowly. So the search works in rounds, each
with a box around its current λ. Inside a small box most items have one possible class and nearly one possible
quantity, and a small program over what is still open gives a better λ. That program cuts each item's curve
into a few steps of price. Rounding prices by ε moves λ by at most ε, so the next box can be as small as a
step. When the box is as small as rounding allows, the conditions above hold. A transportation problem with
whole supplies and steps has a whole answer, so whole units need no integer program.

    pairs.py        which classes are open to each item
    smooth_dual.py  a quick estimate of λ, for the first box
    search.py       the rounds
    box.py          what is still open inside one box
    program.py      the linear program of one round
    flows.py        the last program's answer, handed out to the items
    unit_values.py  the smallest λ that supports the plan, which is what one more unit is worth
"""

from convertible_cli.solvers.classes.search import Start, allocate_classes

__all__ = ["Start", "allocate_classes"]
