"""Splitting text into a header and rows of cells."""

import csv
import io
import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass

from headwater_core.findings import InputError
from headwater_core.tables.numerals import parse_number

_DELIMITERS = (",", ";", "\t", "|", " ")
_MOST_TITLE_LINES = 200


@dataclass(frozen=True)
class Cells:
    header: list[str]
    rows: list[list[str]]
    """Each at least as long as the header."""
    lines: list[int]
    """The line of the file on which each row ends."""
    commented: tuple[int, ...] = ()
    """The lines of comments that look like rows of data."""


def plain_name(text: str) -> str:
    """A header without its case and spacing."""
    return re.sub(r"[\s_]+", "_", unicodedata.normalize("NFKC", text).strip().casefold())


def split_cells(text: str, file_name: str, expected: Collection[str]) -> Cells:
    """The header is the first line with one of the `expected` names; titles may stand above it."""
    lines = text.split("\n")
    content = [n for n, line in enumerate(lines[:_MOST_TITLE_LINES]) if line.strip(" \t,;") and line[0] != "#"]
    if not content:
        raise InputError(f"{file_name} is empty. Give a table with a header row.")
    widest = max(_DELIMITERS[:-1], key=lines[content[0]].count)
    candidates = ((n, mark) for n in content for mark in _DELIMITERS if _is_header(lines[n], mark, expected))
    first, delimiter = next(candidates, (content[0], widest))

    body = [line.strip() if delimiter == " " else line for line in lines[first:]]
    reader = csv.reader(io.StringIO("\n".join(body)), delimiter=delimiter, skipinitialspace=True)
    rows, numbers, commented = [], [], []
    try:
        header = [cell.strip() for cell in next(reader)]
        for raw in reader:
            row = [cell.strip() for cell in raw]
            if _is_comment(row):
                if any(parse_number(cell, "point") is not None for cell in row[1:]):
                    commented.append(first + reader.line_num)
            elif any(row) and row != header:
                rows.append(row + [""] * (len(header) - len(row)))
                numbers.append(first + reader.line_num)
    except csv.Error as error:
        where = f"{file_name}, line {first + reader.line_num}"
        raise InputError(f"{where}: this is not a text table ({error}). Check its quotes.") from None
    return Cells(header, rows, numbers, tuple(commented))


def _is_comment(row: list[str]) -> bool:
    """A first cell like #N/A or #1 belongs to a row of data."""
    return bool(row) and row[0].startswith("#") and (row[0][1:2] in ("", " ", "#") or not any(row[1:]))


def _is_header(line: str, delimiter: str, expected: Collection[str]) -> bool:
    names = [plain_name(cell.strip().strip('"')) for cell in line.split(delimiter) if cell.strip()]
    hits = sum(name in expected for name in names)
    # A title in words may hold one of the names by chance, or be "Date: ...".
    return len(names) > 1 and hits >= (min(2, len(expected)) if delimiter == " " else 1)
