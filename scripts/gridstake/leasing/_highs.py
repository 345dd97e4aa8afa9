"""HiGHS, given a problem as arrays."""

from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from gridstake._arrays import Floats

Status = highspy.HighsModelStatus
Rows = tuple[Any, Floats | float, Floats | float]
"""A matrix, and the lowest and highest values of its rows."""


def maximising(objective: Floats, lower: Floats, upper: Floats, constraints: Sequence[Rows]) -> Any:
    """A silent solver that holds the problem. It keeps to one thread, so the cores cannot change a result."""
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.addVars(len(objective), lower, upper)
    solver.changeColsCost(len(objective), np.arange(len(objective)), objective)
    solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
    for rows in constraints:
        add_rows(solver, rows)
    return solver


def add_rows(solver: Any, rows: Rows) -> None:
    matrix = sparse.csr_array(rows[0])
    count = matrix.shape[0]
    lowest, highest = (np.full(count, limit, dtype=float) for limit in rows[1:])
    status = solver.addRows(count, lowest, highest, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    if status == highspy.HighsStatus.kError:
        raise ArithmeticError("HiGHS refused a constraint; check the units of the inputs")


def optimum(solver: Any) -> Floats | None:
    """Solve a bounded linear programme. None means that it is infeasible."""
    solver.run()
    status = solver.getModelStatus()
    if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):
        return None
    if status != Status.kOptimal:
        raise ArithmeticError(f"HiGHS ended with '{solver.modelStatusToString(status)}'")
    return np.array(solver.getSolution().col_value)
