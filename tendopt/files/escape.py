"""Keeping a spreadsheet from running a name as a formula, in a way that can be undone.

A cell that starts with =, +, -, @, a tab or a return gets an apostrophe in front. So does one that
starts with apostrophes and then such a sign; otherwise the reader could not tell the two apart.
"""

from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

_RISKY = r"'*[=+\-@\t\r]"
_FIRST_SIGNS = pa.array(list("'=+-@\t\r"))


def _rewritten(table: pa.Table, rewrite: Any) -> pa.Table:
    columns = [
        rewrite(c) if pa.types.is_string(c.type) or pa.types.is_large_string(c.type) else c
        for c in table.columns
    ]
    return pa.table(columns, names=rewrite(pa.array(table.column_names, pa.string())).to_pylist())


def escaped(table: pa.Table) -> pa.Table:
    def rewrite(cells: Any) -> Any:
        # Hardly any column has such a cell, and this tells so far sooner than the pattern.
        if not pc.any(pc.is_in(pc.utf8_slice_codeunits(cells, 0, 1), _FIRST_SIGNS)).as_py():
            return cells
        return pc.replace_substring_regex(cells, f"^({_RISKY})", r"'\1", max_replacements=1)

    return _rewritten(table, rewrite)


def unescaped(table: pa.Table) -> pa.Table:
    def rewrite(cells: Any) -> Any:
        if not pc.any(pc.starts_with(cells, "'")).as_py():
            return cells
        return pc.replace_substring_regex(cells, f"^'({_RISKY})", r"\1", max_replacements=1)

    return _rewritten(table, rewrite)
