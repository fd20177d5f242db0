"""One class of an instance's convertible units, as something to have more or less of."""

import math
from dataclasses import dataclass

import numpy as np

from convertible_cli import limits
from convertible_cli.arrays import Floats
from convertible_cli.errors import InfeasibleError, InputError, quoted, suggestion
from convertible_cli.model.instance import Instance
from convertible_cli.solvers.optimum import best_outcome


@dataclass(frozen=True, eq=False)
class Supply:
    """`column` is the class's place in the instance. `rough` is for a curve that is only to be drawn."""

    instance: Instance
    column: int
    whole: bool
    rough: bool = False

    @classmethod
    def named(cls, instance: Instance, name: str | None, whole: bool) -> "Supply":
        names = list(instance.class_names)
        if name is None and instance.has_classes:
            raise InputError(
                f"There are several classes. Say which to vary with --class: {', '.join(names[:30])}."
            )
        if name is not None and name not in names:
            raise InputError(f"--class: there is no class {quoted(name)}. {suggestion(name, names)}")
        return cls(instance, 0 if name is None else names.index(name), whole)

    @property
    def held(self) -> float:
        return float(self.instance.convertible_units[self.column])

    @property
    def salvage(self) -> float:
        return float(self.instance.convertible_salvage[self.column])

    def with_units(self, units: float, salvage: float | None = None) -> Instance:
        amounts, values = self.instance.convertible_units.copy(), self.instance.convertible_salvage.copy()
        amounts[self.column], values[self.column] = units, self.salvage if salvage is None else salvage
        return self.instance.replace(convertible_units=amounts, convertible_salvage=values)

    def cost(self, units: float) -> float | None:
        """The best plan's cost with this many; None if no plan meets the limits."""
        try:
            return best_outcome(self.with_units(units), self.whole).cost
        except InfeasibleError:
            return None

    def round_range(self, steps: int) -> Floats:
        """Round numbers from 0 to about twice the units held, or with none held, to the items' needs."""
        instance = self.instance
        top = max(2 * self.held or float(np.maximum(instance.mean - instance.stock, 0.0).sum()), 1.0)
        decade = 10.0 ** max(math.floor(math.log10(top / steps)), 0)
        step = next(size * decade for size in (1, 2, 5, 10) if size * decade * steps >= top)
        return np.unique(np.minimum(np.arange(math.ceil(top / step) + 1) * step, limits.MAGNITUDE))
