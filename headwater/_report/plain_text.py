"""Laying out plain text, for the terminal and for `print`."""

import re
import textwrap
from collections.abc import Iterator

from headwater._report.tables.text_table import TextTable

WIDTH = 100
_NARROWEST_TEXT = 30
_UNBROKEN_SPACE = "\N{NO-BREAK SPACE}"  # keeps a number and its per cent sign on one line


def printable(text: str) -> str:
    """Users' text must not act as a terminal's control codes."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def wrapped(text: str, width: int) -> str:
    lines = (line.replace(" %", f"{_UNBROKEN_SPACE}%") for line in text.splitlines())
    filled = (textwrap.fill(line, width, break_on_hyphens=False, break_long_words=False) for line in lines)
    return "\n".join(filled).replace(f"{_UNBROKEN_SPACE}%", " %")


def table_lines(table: TextTable, width: int) -> Iterator[str]:
    """Only a last column of words is wrapped: a narrow terminal must not cut a number short."""
    if not table.rows:
        return
    sizes = [max(map(len, column)) for column in zip(table.header, *table.rows, strict=True)]
    indent = sum(sizes[:-1]) + 2 * len(sizes) - 1
    if table.text_columns:
        sizes[-1] = min(sizes[-1], max(width - indent, _NARROWEST_TEXT))
    is_text = [n == 0 or n >= len(sizes) - table.text_columns for n in range(len(sizes))]
    for row in (table.header, ["─" * size for size in sizes], *table.rows):
        last, *more = (textwrap.wrap(row[-1], sizes[-1]) if table.text_columns and row[-1] else None) or [row[-1]]
        cells = zip([*row[:-1], last], sizes, is_text, strict=True)
        yield (" " + "  ".join(cell.ljust(size) if left else cell.rjust(size) for cell, size, left in cells)).rstrip()
        yield from (" " * indent + line for line in more)
