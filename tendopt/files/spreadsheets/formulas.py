"""Whether a formula that is stored with 0 was ever computed."""

import ast
import itertools
import math
import operator
import re
from collections.abc import Callable
from typing import Any

from tendopt.files.spreadsheets.survey import Position, Survey, column_number

_REFERENCE = re.compile(r"([A-Z]{1,3})([1-9]\d*)")
_RANGE_IN_SUM = re.compile(rf"(?<=SUM\(){_REFERENCE.pattern}:{_REFERENCE.pattern}(?=[,)])")
_ARITHMETIC = re.compile(r"[A-Z\d.+\-*/(),: ]{1,200}")
_MOST_CELLS = 200  # in a range; a sheet may have such a formula in every row
_OPERATIONS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
}
_ROUNDING = 1e-6  # a spreadsheet shows a difference of nearly equal numbers as 0


def judge_zeros(survey: Survey, rows: list[list[Any]]) -> tuple[list[Position], list[Position]]:
    """The formulas whose stored 0 is no result, and those where that cannot be told.

    Plain arithmetic is worked out. Any other formula is judged by the signs that the file bears,
    and by whether some formula on the sheet has a result.
    """
    if survey.has_results:
        never_computed, in_doubt = False, survey.is_unfinished
    else:
        never_computed, in_doubt = survey.is_unfinished, survey.is_unvouched
    uncomputed, doubtful = [], []
    for position, formula in survey.zeros.items():
        stored = _stored(rows, position)
        if stored not in (0, "0", ""):
            continue  # a later cell of an array formula, with a result of its own
        value = _worked_out(formula, survey, rows)
        if value is not None:
            if abs(value) > (0 if never_computed else _ROUNDING):
                uncomputed.append(position)
        elif never_computed:
            uncomputed.append(position)
        elif in_doubt and stored != "":
            doubtful.append(position)
    return uncomputed, doubtful


def _stored(rows: list[list[Any]], position: Position) -> Any:
    row, column = position
    return rows[row][column] if row < len(rows) and column < len(rows[row]) else ""


def _worked_out(formula: str, survey: Survey, rows: list[list[Any]]) -> float | None:
    """The value of + - * / and SUM on numbers and this sheet's numeric cells; otherwise None."""

    def value(node: ast.expr) -> float:
        if isinstance(node, ast.BinOp):
            return _OPERATIONS[type(node.op)](value(node.left), value(node.right))
        if isinstance(node, ast.UnaryOp):
            return _OPERATIONS[type(node.op)](value(node.operand))
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "SUM":
            return sum(map(value, node.args))
        number = node.value if isinstance(node, ast.Constant) else None
        if isinstance(node, ast.Name) and (cell := _REFERENCE.fullmatch(node.id)):
            position = int(cell[2]) - 1, column_number(cell[1]) - 1
            number = None if position in survey.zeros else _stored(rows, position)
        if not isinstance(number, int | float):
            raise ValueError(formula)
        return float(number)

    def cells_of(found: re.Match[str]) -> str:
        """A range inside SUM, as the sum of its numbers. Texts and empty cells count for nothing."""
        top, bottom = int(found[2]) - 1, int(found[4])
        columns = range(column_number(found[1]) - 1, column_number(found[3]))
        if not 0 < (bottom - top) * len(columns) <= _MOST_CELLS:
            raise ValueError(formula)
        positions = list(itertools.product(range(top, bottom), columns))
        if any(at in survey.zeros or at in survey.errors for at in positions):
            raise ValueError(formula)
        cells = [_stored(rows, at) for at in positions]
        return f"({math.fsum(cell for cell in cells if type(cell) in (int, float))!r})"

    formula = formula.replace("$", "").strip()
    if not _ARITHMETIC.fullmatch(formula):
        return None
    try:
        return value(ast.parse(_RANGE_IN_SUM.sub(cells_of, formula), mode="eval").body)
    except (SyntaxError, ValueError, LookupError, ArithmeticError):
        return None
