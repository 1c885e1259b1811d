"""Whether a formula that is stored with 0 was ever computed."""

import ast
import operator
import re
from collections.abc import Callable
from typing import Any

from tendopt.files.survey import Position, Survey, column_number

_REFERENCE = re.compile(r"([A-Z]{1,3})([1-9]\d*)")
_ARITHMETIC = re.compile(r"[A-Z\d.+\-*/() ]{1,200}")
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

    Plain arithmetic is worked out. Any other formula is trusted, unless the file looks unfinished:
    then it is uncomputed if no formula on the sheet has a result, and doubtful if some have.
    """
    uncomputed, doubtful = [], []
    for position, formula in survey.zeros.items():
        if _stored(rows, position) not in (0, "0", ""):
            continue  # a later cell of an array formula, with a result of its own
        value = _worked_out(formula, survey, rows)
        if value is not None:
            if abs(value) > _ROUNDING:
                uncomputed.append(position)
        elif survey.is_unfinished and survey.has_results:
            doubtful.append(position)
        elif survey.is_unfinished:
            uncomputed.append(position)
    return uncomputed, doubtful


def _stored(rows: list[list[Any]], position: Position) -> Any:
    row, column = position
    return rows[row][column] if row < len(rows) and column < len(rows[row]) else ""


def _worked_out(formula: str, survey: Survey, rows: list[list[Any]]) -> float | None:
    """The value of + - * / on numbers and on this sheet's numeric cells; None for anything else."""

    def value(node: ast.expr) -> float:
        if isinstance(node, ast.BinOp):
            return _OPERATIONS[type(node.op)](value(node.left), value(node.right))
        if isinstance(node, ast.UnaryOp):
            return _OPERATIONS[type(node.op)](value(node.operand))
        number = node.value if isinstance(node, ast.Constant) else None
        if isinstance(node, ast.Name) and (cell := _REFERENCE.fullmatch(node.id)):
            position = int(cell[2]) - 1, column_number(cell[1]) - 1
            number = None if position in survey.zeros else _stored(rows, position)
        if not isinstance(number, int | float):
            raise ValueError(formula)
        return float(number)

    formula = formula.replace("$", "").strip()
    if not _ARITHMETIC.fullmatch(formula):
        return None
    try:
        return value(ast.parse(formula, mode="eval").body)
    except (SyntaxError, ValueError, LookupError, ArithmeticError):
        return None
