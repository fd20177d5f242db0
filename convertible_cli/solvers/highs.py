"""Linear and integer programs, solved by HiGHS through highspy."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from convertible_cli.arrays import Floats, Indices
from convertible_cli.errors import SolverError


@dataclass(frozen=True, eq=False)
class Answer:
    """`duals` and `slopes` are the change in cost per unit of each row and of each column.

    `bound` is proved for an integer program, even one that is not `finished`.
    """

    values: Floats
    duals: Floats
    slopes: Floats
    bound: float
    finished: bool


class Program:
    """A minimisation over rows with given bounds, built a block of columns at a time."""

    def __init__(self, row_lower: ArrayLike, row_upper: ArrayLike) -> None:
        self._row_bounds = np.asarray(row_lower, dtype=float), np.asarray(row_upper, dtype=float)
        self._blocks: list[tuple[Any, ...]] = []
        self._count = 0

    def add(
        self, cost: Floats, upper: ArrayLike, *entries: tuple[ArrayLike, ArrayLike], whole: bool = False
    ) -> slice:
        """Add columns from 0 to `upper`. Each entry gives every column one (row, coefficient)."""
        count = len(cost)
        rows, weights = (
            np.column_stack([np.broadcast_to(entry[part], count) for entry in entries]).ravel()
            for part in (0, 1)
        )
        return self.add_uneven(cost, upper, np.full(count, len(entries)), rows, weights, whole)

    def add_uneven(
        self,
        cost: Floats,
        upper: ArrayLike,
        lengths: Indices,
        rows: Indices,
        weights: Floats,
        whole: bool = False,
    ) -> slice:
        """The same, where each column has its own number of entries, listed one column after another."""
        count = len(cost)
        self._blocks.append(
            (cost, np.broadcast_to(upper, count), np.full(count, whole), lengths, rows, weights)
        )
        self._count += count
        return slice(self._count - count, self._count)

    def solve(self, start: tuple[Indices, Floats] | None = None, **options: Any) -> Answer:
        import highspy

        cost, upper, whole, lengths, rows, weights = map(np.concatenate, zip(*self._blocks, strict=True))
        solver = highspy.Highs()
        if not whole.any():
            options = {"presolve": "off", "primal_feasibility_tolerance": 1e-9} | options
        for name, value in {"output_flag": False, **options}.items():
            solver.setOptionValue(name, value)
        solver.passModel(
            len(cost),
            len(self._row_bounds[0]),
            len(rows),
            int(highspy.MatrixFormat.kColwise),
            int(highspy.ObjSense.kMinimize),
            0.0,
            cost,
            np.zeros(len(cost)),
            upper.astype(float),
            *self._row_bounds,
            (np.cumsum(lengths) - lengths).astype(np.int32),
            rows.astype(np.int32),
            weights.astype(float),
            whole.astype(np.int32),
        )
        if start is not None:
            solver.setSolution(len(start[0]), start[0].astype(np.int32), start[1])
        solver.run()
        status, solution = solver.getModelStatus(), solver.getSolution()
        stopped_early = (
            whole.any() and status == highspy.HighsModelStatus.kSolutionLimit and solution.value_valid
        )
        if status != highspy.HighsModelStatus.kOptimal and not stopped_early:
            raise SolverError(
                f"HiGHS stopped with status {solver.modelStatusToString(status)!r}. "
                "Costs or quantities may span too many orders of magnitude; plan the extremes apart."
            )
        return Answer(
            np.array(solution.col_value),
            np.array(solution.row_dual),
            np.array(solution.col_dual),
            solver.getInfo().mip_dual_bound,
            not stopped_early,
        )
