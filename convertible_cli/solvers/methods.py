"""Give a task to the simplest method that solves it."""

from convertible_cli.model.plan import Plan
from convertible_cli.solvers.aim import Aim
from convertible_cli.solvers.allocation import Allocation, allocate
from convertible_cli.solvers.task import Task


def best_allocation(task: Task, fitting: Plan | None, aim: Aim, near: Allocation | None = None) -> Allocation:
    """`fitting` is any plan within the rules and limits; None if doing nothing is, or none is needed.

    `near` is an answer to a similar task, and only speeds the search.
    """
    if near is not None and near.resources.kinds != task.resources.kinds:
        near = None
    if task.is_convex and not task.resources.rates:
        return allocate(task, near=near)

    # Most runs end above, and need not load the rest.
    from convertible_cli.solvers.shared.blends import blend_plans
    from convertible_cli.solvers.shared.one_price import search_one_price
    from convertible_cli.solvers.shared.search import search
    from convertible_cli.solvers.shared.trial import Trial

    fitting = fitting or task.nothing()
    if task.is_convex:
        free = Trial.of(task, allocate(task, near=near))
        if free.fits:
            return free.allocation
        if not task.whole and len(task.resources.rates) == 1:
            return search_one_price(task, free, near)
        if not task.whole:
            return blend_plans(task, free, fitting)
    return search(task, fitting, aim, None if near is None else near.prices)
