"""One class of an instance's convertible units, as something to have more or less of."""

import math
from dataclasses import dataclass

import numpy as np

from convertible_cli import limits
from convertible_cli.arrays import Floats
from convertible_cli.errors import InfeasibleError, InputError, Problem, quoted, suggestion
from convertible_cli.messages import argument
from convertible_cli.model.costs import starting_stock
from convertible_cli.model.instance import Instance
from convertible_cli.solvers.aim import USUAL_GAP
from convertible_cli.solvers.optimum import best_outcome


def class_column(instance: Instance, name: str, given_as: str) -> int:
    """The class's place in the instance. `given_as` is the argument that named it."""
    names = list(instance.class_names)
    if name not in names:
        text = f"there is no class {quoted(str(name))}. {suggestion(str(name), names)}"
        raise InputError(Problem(text, argument(given_as)))
    return names.index(name)


@dataclass(frozen=True, eq=False)
class Supply:
    """`column` is the class's place in the instance. `whole` and `gap` say how each plan is solved."""

    instance: Instance
    column: int
    whole: bool
    gap: float = USUAL_GAP

    @classmethod
    def named(cls, instance: Instance, name: str | None, whole: bool, gap: float = USUAL_GAP) -> "Supply":
        if name is None and instance.has_classes:
            names = ", ".join(instance.class_names[:30])
            raise InputError(
                f"There are several classes. Say which to vary with {argument('class_name')}: {names}."
            )
        return cls(instance, 0 if name is None else class_column(instance, name, "class_name"), whole, gap)

    @property
    def held(self) -> float:
        return float(self.instance.convertible_units[self.column])

    @property
    def salvage(self) -> float:
        return float(self.instance.convertible_salvage[self.column])

    def with_units(self, units: float, salvage: float | None = None) -> Instance:
        amounts = self.instance.convertible_units.copy()
        amounts[self.column] = units
        values = self.instance.convertible_salvage.copy()
        if salvage is not None:
            values[self.column] = salvage
        return self.instance.replace(convertible_units=amounts, convertible_salvage=values)

    def cost(self, instance: Instance) -> float | None:
        """The best plan's cost for the instance with other units; None if no plan meets the limits."""
        try:
            return best_outcome(instance, self.whole, gap=self.gap).cost
        except InfeasibleError:
            return None

    def round_range(self, steps: int) -> Floats:
        """Round numbers from 0 to about twice the units held, or with none held, to the items' needs."""
        needs = float(np.maximum(self.instance.mean - starting_stock(self.instance), 0.0).sum())
        top = max(2 * self.held or needs, 1.0)
        decade = 10.0 ** max(math.floor(math.log10(top / steps)), 0)
        step = next(size * decade for size in (1, 2, 5, 10) if size * decade * steps >= top)
        return np.unique(np.minimum(np.arange(math.ceil(top / step) + 1) * step, limits.MAGNITUDE))
