"""Linear and integer programs, solved by HiGHS through highspy."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from convertible_cli.arrays import Floats, Indices
from convertible_cli.errors import SolverError

_FEASIBILITY_TOLERANCE = 1e-9
_PRIMAL_SIMPLEX = 4
_FAR_APART = "Costs or quantities may span too many orders of magnitude; plan the extremes apart."


@dataclass(frozen=True, eq=False)
class Answer:
    """`duals` and `slopes` are the change in cost per unit of each row and of each column.

    `bound` is proved for an integer program, even one that is not `finished`. Such a one may have no values.
    """

    values: Floats
    duals: Floats
    slopes: Floats
    bound: float
    finished: bool = True
    has_values: bool = True


class Program:
    """A minimisation over rows with given bounds, built a block of columns at a time."""

    def __init__(self, row_lower: ArrayLike, row_upper: ArrayLike) -> None:
        self._row_lower = np.asarray(row_lower, dtype=float)
        self._row_upper = np.asarray(row_upper, dtype=float)
        self._blocks: list[tuple[Any, ...]] = []
        self._count = 0

    def __len__(self) -> int:
        return self._count

    def add(
        self,
        cost: Floats,
        upper: ArrayLike,
        *entries: tuple[ArrayLike, ArrayLike],
        whole: bool = False,
        lower: ArrayLike = 0.0,
    ) -> slice:
        """Add columns from `lower` to `upper`. Each entry gives every column one (row, coefficient)."""
        return self.add_table(cost, upper, np.empty((len(cost), 0)), *entries, whole=whole, lower=lower)

    def add_table(
        self,
        cost: Floats,
        upper: ArrayLike,
        table: Floats,
        *entries: tuple[ArrayLike, ArrayLike],
        whole: bool = False,
        lower: ArrayLike = 0.0,
    ) -> slice:
        """The same, where each column also has a line of `table` as its coefficients in the first rows."""
        count, first_rows = table.shape
        rows = np.empty((count, first_rows + len(entries)), dtype=np.int32)
        weights = np.empty(rows.shape)
        rows[:, :first_rows] = np.arange(first_rows)
        weights[:, :first_rows] = table
        for place, (row, weight) in enumerate(entries, start=first_rows):
            rows[:, place] = row
            weights[:, place] = weight
        filled = weights != 0
        lengths = np.count_nonzero(filled, axis=1)
        return self.add_uneven(cost, upper, lengths, rows[filled], weights[filled], whole, lower)

    def add_uneven(
        self,
        cost: Floats,
        upper: ArrayLike,
        lengths: Indices,
        rows: Indices,
        weights: Floats,
        whole: bool = False,
        lower: ArrayLike = 0.0,
    ) -> slice:
        """The same, where each column has its own number of entries, listed one column after another."""
        count = len(cost)
        ends = (np.broadcast_to(lower, count), np.broadcast_to(upper, count))
        self._blocks.append((cost, *ends, np.full(count, whole), lengths, rows, weights))
        self._count += count
        return slice(self._count - count, self._count)

    def solve(self, start: tuple[Indices, Floats] | None = None, **options: Any) -> Answer:
        """For a program that is known to have an answer."""
        answer = self.solve_if_feasible(start, **options)
        if answer is None:
            raise SolverError(f"HiGHS found no answer to a program that has one. {_FAR_APART}")
        return answer

    def solve_if_feasible(self, start: tuple[Indices, Floats] | None = None, **options: Any) -> Answer | None:
        """`start` is columns and their values, from which to begin. `options` are HiGHS's own."""
        import highspy

        if not self._count:
            is_met = (self._row_lower <= 0).all() and (self._row_upper >= -_FEASIBILITY_TOLERANCE).all()
            return Answer(np.empty(0), np.zeros(len(self._row_lower)), np.empty(0), 0.0) if is_met else None
        cost, lower, upper, whole, lengths, rows, weights = map(
            np.concatenate, zip(*self._blocks, strict=True)
        )
        solver = highspy.Highs()
        if not whole.any():
            options = {"presolve": "off", "primal_feasibility_tolerance": _FEASIBILITY_TOLERANCE} | options
        for name, value in {"output_flag": False, **options}.items():
            solver.setOptionValue(name, value)
        solver.passModel(
            len(cost),
            len(self._row_lower),
            len(rows),
            int(highspy.MatrixFormat.kColwise),
            int(highspy.ObjSense.kMinimize),
            0.0,
            cost,
            lower.astype(float),
            upper.astype(float),
            self._row_lower,
            self._row_upper,
            (np.cumsum(lengths) - lengths).astype(np.int32),
            rows.astype(np.int32),
            weights.astype(float),
            whole.astype(np.int32),
        )
        if start is not None:
            solver.setSolution(len(start[0]), start[0].astype(np.int32), start[1])
        solver.run()
        statuses = highspy.HighsModelStatus
        if solver.getModelStatus() == statuses.kUnknown:
            # Now and then the dual simplex stalls on a program with many ties, which the primal one solves.
            solver.clearSolver()
            solver.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
            solver.run()

        status = solver.getModelStatus()
        if status in (statuses.kInfeasible, statuses.kObjectiveBound):
            return None
        out_of_nodes = bool(whole.any()) and status == statuses.kSolutionLimit
        if status != statuses.kOptimal and not out_of_nodes:
            raise SolverError(
                f"HiGHS stopped with status {solver.modelStatusToString(status)!r}. {_FAR_APART}"
            )
        solution = solver.getSolution()
        return Answer(
            np.array(solution.col_value),
            np.array(solution.row_dual),
            np.array(solution.col_dual),
            solver.getInfo().mip_dual_bound,
            finished=not out_of_nodes,
            has_values=solution.value_valid,
        )
