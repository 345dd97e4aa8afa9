"""HiGHS, given a problem as arrays."""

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


class SolverError(GridstakeError):
    def __init__(self, cause: str) -> None:
        super().__init__(f"HiGHS {cause}. Extreme numbers upset it: check the units of loads, prices and costs.")


class Found(NamedTuple):
    levels: Floats | None
    """The best solution met, if any was."""
    bound: float
    finished: bool
    """The search ran to its end, and not into a limit."""


def maximising(
    objective: Floats, lower: Floats, upper: Floats | Integers, constraints: Sequence[Rows], *, integers: int = 0
) -> Any:
    """A silent solver that holds the problem, whose first `integers` columns are whole numbers.

    It keeps to one thread, so the cores cannot change a result.
    """
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.addVars(len(objective), lower, upper)
    solver.changeColsCost(len(objective), np.arange(len(objective)), objective)
    solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
    if integers:
        solver.changeColsIntegrality(integers, np.arange(integers), np.full(integers, highspy.HighsVarType.kInteger))
    for rows in constraints:
        add_rows(solver, rows)
    return solver


def add_rows(solver: Any, rows: Rows) -> None:
    matrix = sparse.csr_array(rows[0] if rows[0].ndim == 2 else rows[0][None])
    count = matrix.shape[0]
    lowest, highest = (np.full(count, limit, dtype=float) for limit in rows[1:])
    status = solver.addRows(count, lowest, highest, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    if status == highspy.HighsStatus.kError:
        raise SolverError("refused a constraint")


def optimum(solver: Any) -> Floats | None:
    """Solve a bounded linear programme. None means that it is infeasible."""
    return search(solver).levels


def search(solver: Any, **options: float) -> Found:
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
