"""The part of MATLAB that MATPOWER cases are written in, read without running anything.

Distribution cases list ohms and kW, and convert them in statements below the tables, so the tables alone
mislead. Numbers, tables and arithmetic on their columns are understood here. Any other statement is refused.
"""

import ast
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.errors import GridstakeError

COLUMNS = {
    "bus": ["BUS_I", "BUS_TYPE", "PD", "QD", "GS", "BS", "BUS_AREA", "VM", "VA", "BASE_KV"],
    "branch": ["F_BUS", "T_BUS", "BR_R", "BR_X", "BR_B", "RATE_A", "RATE_B", "RATE_C", "TAP", "SHIFT", "BR_STATUS"],
    "gen": ["GEN_BUS", "PG", "QG", "QMAX", "QMIN", "VG", "MBASE", "GEN_STATUS"],
}
SLACK, ISOLATED = 3, 4
"""Values of BUS_TYPE."""
_OPERATORS = {ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide, ast.Pow: np.power}
_FUNCTIONS = {"sqrt": np.sqrt, "sin": np.sin, "cos": np.cos, "tan": np.tan, "acos": np.arccos}
_NO_EFFECT = re.compile(
    r"function\b.*|end|return|define_constants|\[[\w\s,~]*\]\s*=\s*idx_\w+"
    r"|mpc\.(?!(bus|branch|gen|baseMVA|dcline)\b)[\w.]+\s*(\([^=]*\))?\s*=.*",
    re.DOTALL,
)
_TOKEN = re.compile(r"'[^'\n]*'|\"[^\"\n]*\"|[%#].*|\.\.\..*\n?|[][(){};\n]|[^][(){};\n%#'\".]+|.")


@dataclass
class Case:
    name: str
    tables: dict[str, Floats] = field(default_factory=dict)
    lines: dict[str, list[int]] = field(default_factory=dict)
    """The line of the file that each row of each table is on."""
    numbers: dict[str, Any] = field(
        default_factory=lambda: {name: i + 1.0 for names in COLUMNS.values() for i, name in enumerate(names)}
    )

    @property
    def base_mva(self) -> float:
        return self.numbers.get("mpc.baseMVA", 0)

    def frame(self, table: str) -> pl.DataFrame:
        """A table's `COLUMNS`, with each row's `place` for messages about it."""
        if table not in self.tables:
            raise GridstakeError(f"{self.name}: there is no mpc.{table}. The file may be cut short; check it.")
        names, places = COLUMNS[table], [f"{self.name}, line {line}" for line in self.lines[table]]
        values = self.tables[table][:, : len(names)]
        finite = np.isfinite(values) | np.isin(names, ("QMAX", "QMIN"))
        for row in np.flatnonzero(~finite.all(axis=1)):
            raise GridstakeError(
                f"{places[row]}: a value in this row is not a finite number. Correct it, or the statement that scales "
                "it."
            )
        return pl.DataFrame(values, names, orient="row").with_columns(place=pl.Series(places, dtype=pl.String))


def read_case(name: str, text: str) -> Case:
    if "mpc.bus" not in text:
        raise GridstakeError(f"{name}: there is no mpc.bus here. Give a MATPOWER case in format 2, as a .m file.")
    case = Case(name)
    for line, statement in _statements(name, text):
        try:
            if table := re.fullmatch(r"mpc\.(bus|branch|gen)\s*=\s*\[(.*)\]", statement, re.DOTALL):
                _add_table(case, table[1], table[2], line)
            elif re.match(r"mpc\.dcline\s*=", statement):
                raise GridstakeError(
                    f"{name}, line {line}: a DC line, in mpc.dcline, is not modelled. Remove it, and put a load at one "
                    "end and a generator at the other."
                )
            elif not _NO_EFFECT.fullmatch(statement):
                _assign(case, statement)
        except (SyntaxError, ValueError, LookupError, TypeError, RecursionError, OverflowError) as error:
            raise GridstakeError(
                f"{name}, line {line}: cannot follow `{' '.join(statement.split()):.60}`. A case file is parsed and "
                "never run, so it may hold only tables and arithmetic on their columns. Have MATPOWER's `savecase` "
                "write it out."
            ) from error
    if not 0 < case.base_mva < math.inf:
        raise GridstakeError(f"{name}: mpc.baseMVA is missing or not positive. Set it.")
    return case


def _statements(name: str, text: str) -> Iterator[tuple[int, str]]:
    """Each statement without its comments, and the line on which it starts. A continued line ends in a form feed."""
    text = re.sub(r"(?ms)^[ \t]*%\{\s*?$.*?^[ \t]*%\}\s*?$", lambda block: "\n" * block[0].count("\n"), text)
    parts: list[str] = []
    depth, line, start = 0, 1, 1
    for token in _TOKEN.findall(text + "\n"):
        line += token.endswith("\n")
        depth += (token in "[({") - (token in "])}")
        if token in ";\n" and depth <= 0:
            if statement := "".join(parts).strip():
                yield start, statement
            parts, start = [], line
        elif token[0] not in "%#":
            parts.append("\f" if token.startswith("...") else token)
    if parts:
        raise GridstakeError(f"{name}, line {start}: a bracket is never closed. The file may be cut short; check it.")


def _add_table(case: Case, table: str, body: str, line: int) -> None:
    rows: list[list[float]] = []
    case.lines[table] = []
    for text in body.split("\n"):
        for cells in filter(None, (row.replace(",", " ").split() for row in text.split(";"))):
            where = f"{case.name}, line {line}"
            if len(cells) < len(COLUMNS[table]) or (rows and len(cells) != len(rows[0])):
                wanted = len(rows[0]) if rows else len(COLUMNS[table])
                raise GridstakeError(
                    f"{where}: this row of mpc.{table} has {len(cells)} values, not {wanted}. Correct it."
                )
            rows.append([_cell(case, cell, where) for cell in cells])
            case.lines[table].append(line)
        line += 1 + text.count("\f")
    case.tables[table] = np.array(rows) if rows else np.empty((0, len(COLUMNS[table])))


def _cell(case: Case, text: str, where: str) -> float:
    try:
        return float(text)
    except ValueError:
        try:
            return float(_value(case, _tree(text)))
        except (SyntaxError, ValueError, LookupError, TypeError) as error:
            raise GridstakeError(f"{where}: '{text:.40}' is not a number. Correct it.") from error


def _tree(expression: str) -> ast.expr:
    """Respelled, this much of MATLAB has Python's grammar. The tree is only walked, never compiled."""
    text = re.sub(r"\[([^\]]*)\]", lambda names: f"[{','.join(names[1].replace(',', ' ').split())}]", expression)
    text = re.sub(r"\.([*/^])", r"\1", text).replace("^", "**").replace(":", "...")
    return ast.parse(" ".join(text.split()), mode="eval").body


def _assign(case: Case, statement: str) -> None:
    left, right = statement.split("=")
    target, value = _tree(left), _value(case, _tree(right))
    if isinstance(target, ast.Call):
        table, cells = _cells(case, target)
        table[cells] = value
    elif isinstance(target, ast.Name) or ast.unparse(target) == "mpc.baseMVA":
        case.numbers[ast.unparse(target)] = np.asarray(value, dtype=float).item()
    else:
        raise ValueError(left)


def _cells(case: Case, call: ast.Call) -> tuple[Floats, Any]:
    """The table and the index that `mpc.bus(rows, columns)` means."""
    table = case.tables[ast.unparse(call.func).removeprefix("mpc.")]
    indices = []
    for node, length in zip(call.args, table.shape, strict=True):
        whole = isinstance(node, ast.Constant) and node.value is ...
        listed = node.elts if isinstance(node, ast.List) else [node]
        indices.append(range(length) if whole else [np.asarray(_value(case, each)).item() - 1 for each in listed])
        if any(index < 0 or index % 1 for index in indices[-1]):
            raise IndexError(indices[-1])
    return table, np.ix_(*([int(index) for index in axis] for axis in indices))


@np.errstate(all="ignore")
def _value(case: Case, node: ast.expr) -> Any:
    match node:
        case ast.Constant(value=int() | float() as number):
            return float(number)
        case ast.Name() | ast.Attribute():
            return case.numbers[ast.unparse(node)]
        case ast.UnaryOp(op=ast.USub()):
            return -_value(case, node.operand)
        case ast.BinOp(op=ast.Pow(), right=ast.BinOp(op=ast.Pow())):
            raise ValueError("MATLAB and Python group a^b^c differently")
        case ast.BinOp():
            return _OPERATORS[type(node.op)](_value(case, node.left), _value(case, node.right))
        case ast.Call(func=ast.Name(id=function), args=[argument]):
            return _FUNCTIONS[function](_value(case, argument))
        case ast.Call():
            table, cells = _cells(case, node)
            return table[cells]
    raise ValueError(ast.dump(node))
