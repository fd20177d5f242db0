"""One class of convertible unit: the paper's line search on λ (Section 2.3).

The problem is to share N units among the items:

    minimise    Σ_j f_j(R_j)
    subject to  Σ_j R_j ≤ N

where f_j(R) is item j's cost when it converts R units and makes the best purchases to go with them. Each f_j
is convex, in whole units as in fractions. So if a unit is charged λ beyond its salvage value, each item can
choose alone, and the choices are optimal once they add up to N. If they come to less at λ = 0, units are left
over.

The total wanted falls as λ rises, in two ways. It slides as each item's critical ratio falls. And it jumps at
each item's margin v_j - c_j - g_0, where buying becomes as cheap and the item's whole order changes source.
The search looks for the smallest λ at which the total is at most N:

    wants.py     what the items want at a given λ
    search.py    finds a bracket: a low λ at which too many units are wanted, and a high one at which not
    bracket.py   narrows it, and shares out the last units
    jumps.py     picks the next λ to try, from the known jumps and a secant through the sliding part

The work does not depend on N. A tie goes to buying, and then to the earlier item.
"""

from convertible_cli.solvers.line_search.search import LineSearch
from convertible_cli.solvers.line_search.wants import Point, too_many

__all__ = ["LineSearch", "Point", "too_many"]
