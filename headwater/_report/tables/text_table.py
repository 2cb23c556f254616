"""A small table of text, for the report and the terminal."""

import re
from dataclasses import dataclass

from headwater._summaries.summary import Summary

SOURCE_LABELS = {
    "rain": "Rain",
    "snow": "Snowmelt",
    "ice": "Ice melt",
    "initial": "Initial storage",
    "created": "Created",
    "inflow": "Given inflow",
}


@dataclass(frozen=True)
class TextTable:
    title: str
    header: list[str]
    rows: list[list[str]]
    note: str = ""
    wide: bool = False
    text_columns: int = 0
    """How many of the last columns hold words, and not numbers."""


def number(value: float | None, form: str = ".3f") -> str:
    """With no sign on a zero, and no exponent on a large number."""
    if value is None:
        return "undefined"
    text = format(value, form if form.endswith("d") else re.sub(r"^\+?", r"\g<0>z", form))
    return f"{float(text.replace(',', '')):,.0f}" if "e+" in text else text.replace("%", " %")


def qualified(title: str, summary: Summary) -> str:
    """A table that is copied out of the report must still say that its glacier is unconstrained."""
    parts = (summary.get("glacier"), summary.get("project"))
    return (
        f"Unconstrained glacier: {title[0].lower()}{title[1:]}"
        if any(part and part.get("unconstrained") for part in parts)
        else title
    )
