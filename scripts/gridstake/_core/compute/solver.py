"""HiGHS, given a problem as arrays.

HiGHS's tolerances are absolute, and apply to the numbers as given. `Programme` scales them first.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from gridstake._core.arrays import Floats, Integers
from gridstake._core.errors import GridstakeError

_Status = highspy.HighsModelStatus
Rows = tuple[Any, Floats | float, Floats | float]
"""A matrix or one row of it, and the lowest and highest values of its rows."""
_LARGEST = 1e3
"""The largest coefficient of each scaled row and objective. It leaves nine digits above HiGHS's tolerances."""


class SolverError(GridstakeError):
    def __init__(self, cause: str) -> None:
        super().__init__(f"HiGHS {cause}. Extreme numbers upset it: check the units of loads, prices and costs.")


class Found(NamedTuple):
    levels: Floats | None
    """The best solution met, if any was."""
    bound: float
    finished: bool
    """The search ran to its end, and not into a limit."""


class Programme:
    """A problem to maximise, whose answer does not depend on the units that it is stated in.

    `units` is the typical size of each column, and is 1 for the first `integers`, which are whole numbers. HiGHS sees
    each column in those units, and each row and the objective at one size. Callers see only their own units.
    """

    def __init__(
        self,
        objective: Floats,
        lower: Floats,
        upper: Floats,
        constraints: Sequence[Rows],
        *,
        units: Floats,
        integers: int = 0,
    ) -> None:
        self._units, self._row_units = units, np.empty(0)
        self._solver = _silent_solver(lower / units, upper / units, integers)
        self.aim(objective)
        for rows in constraints:
            self.add(rows)

    def aim(self, objective: Floats) -> None:
        """Replace the objective."""
        costs = objective * self._units
        self._objective_unit = float(np.abs(costs).max() or 1) / _LARGEST
        self._solver.changeColsCost(len(costs), np.arange(len(costs)), costs / self._objective_unit)

    def add(self, rows: Rows) -> None:
        matrix = _matrix(rows) @ sparse.diags_array(self._units)
        largest = abs(matrix).max(axis=1).toarray().ravel()
        units = np.where(largest > 0, largest / _LARGEST, self._objective_unit)
        _add_rows(self._solver, (sparse.diags_array(1 / units) @ matrix, rows[1] / units, rows[2] / units))
        self._row_units = np.append(self._row_units, units)

    def limit_rows(self, rows: Integers, lowest: Floats, highest: Floats) -> None:
        units = self._row_units[rows]
        self._solver.changeRowsBounds(len(rows), rows, lowest / units, highest / units)

    def limit_columns(self, columns: Integers, lower: Floats, upper: Floats) -> None:
        units = self._units[columns]
        self._solver.changeColsBounds(len(columns), columns, lower / units, upper / units)

    def search(self, start: Floats | None = None, **options: float) -> Found:
        """Solve as far as HiGHS's `options` allow, from a known solution or else from the last."""
        if start is not None:
            self._solver.setSolution(len(start), np.arange(len(start)), start / self._units)
        levels, bound, finished = _search(self._solver, **options)
        return Found(None if levels is None else levels * self._units, bound * self._objective_unit, finished)

    def duals(self) -> tuple[Floats, Floats]:
        """After a linear programme, what a unit more is worth at the limit of each row, and of each column."""
        solution, unit = self._solver.getSolution(), self._objective_unit
        return np.array(solution.row_dual) * unit / self._row_units, np.array(solution.col_dual) * unit / self._units


def checked_bound(bound: float, known: float, tolerance: float) -> float:
    """A bound on a maximum, beside the value of a known solution. One that is lower shows that the search failed."""
    if bound < known - tolerance:
        raise SolverError(f"claims that no plan is worth over {bound:,.7g}, but one is worth {known:,.7g}")
    return max(bound, known)


def _silent_solver(lower: Floats, upper: Floats, integers: int) -> Any:
    """It keeps to one thread, so the cores cannot change a result."""
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.addVars(len(lower), lower, upper)
    solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
    if integers:
        solver.changeColsIntegrality(integers, np.arange(integers), np.full(integers, highspy.HighsVarType.kInteger))
    return solver


def _matrix(rows: Rows) -> Any:
    return sparse.csr_array(rows[0] if rows[0].ndim == 2 else rows[0][None])


def _add_rows(solver: Any, rows: Rows) -> None:
    matrix = _matrix(rows)
    count = matrix.shape[0]
    lowest, highest = (np.full(count, limit, dtype=float) for limit in rows[1:])
    status = solver.addRows(count, lowest, highest, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    if status == highspy.HighsStatus.kError:
        raise SolverError("refused a constraint")


def _search(solver: Any, **options: float) -> Found:
    """Solve a bounded programme as far as HiGHS's `options` allow."""
    for name, value in options.items():
        solver.setOptionValue(name, value)
    solver.run()
    status, info = solver.getModelStatus(), solver.getInfo()
    if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
        return Found(None, -np.inf, finished=True)
    if status not in (_Status.kOptimal, _Status.kTimeLimit, _Status.kSolutionLimit):
        raise SolverError(f"ended with '{solver.modelStatusToString(status)}'")
    finished = status == _Status.kOptimal
    feasible = finished or info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    return Found(np.array(solver.getSolution().col_value) if feasible else None, info.mip_dual_bound, finished)
