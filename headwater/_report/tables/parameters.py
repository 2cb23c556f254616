"""Parameters as small tables of text, each with its meaning and unit."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from headwater._report.labels import parameter_label, score_label
from headwater._report.tables.text_table import TextTable, number
from headwater._summaries.summary import Summary
from headwater_core.component.members import split_column
from headwater_core.config.registration import installed

if TYPE_CHECKING:
    import pandas as pd


def parameter_table(
    title: str, header: Sequence[str], values: Mapping[str, Sequence[str]], note: str = ""
) -> TextTable:
    rows = [[name, *own, *reversed(parameter_label(name))] for name, own in values.items()]
    return TextTable(title, ["Parameter", *header, "Unit", "Meaning"], rows, note, wide=True, text_columns=2)


def _ends(summary: Summary, column: str) -> list[float]:
    return list(summary["study"].get("ranges", {}).get(split_column(column)[0], ())[:2])


def sampled_range(summary: Summary, column: str) -> str:
    return " to ".join(f"{end:g}" for end in _ends(summary, column)) or "fixed"


def sampled_value(summary: Summary, column: str, value: float, digits: int) -> str:
    """With more digits where the range is narrow and far from zero, as that of a lake's sill is."""
    low, high = _ends(summary, column) or (0, 0)
    more = int(math.log10(max(abs(low) / (high - low), 1))) if high > low else 0
    return number(value, f".{digits + more}g")


def glue_parameters(summary: Summary, members: "pd.DataFrame") -> TextTable:
    kept = members[members["behavioural"]]
    values = {
        name: [
            sampled_range(summary, name),
            " to ".join(sampled_value(summary, name, end, 3) for end in kept[name].quantile([0.025, 0.975]))
            if len(kept)
            else "none",
            sampled_value(summary, name, best, 4),
        ]
        for name, best in summary["glue"]["best_parameters"].items()
    }
    return parameter_table("Parameters", ["Range", "95 % of behavioural sets", "Best set"], values)


def study_parameters(summary: Summary) -> Iterator[TextTable]:
    """Those that a plain run has used."""
    from headwater_core.component.spec import load_spec  # the command line starts without numba

    values: dict[str, Any] = {}
    for component in (name for name in installed().components if summary["study"].get(name)):
        own = summary["study"][component]
        names = [each.name for each in load_spec(component).parameters if each.name in own]
        values |= {f"{component}.{name}": [_value_text(own[name])] for name in names}
    if values:
        yield parameter_table("Parameters", ["Value"], values)


def _value_text(value: Any) -> str:
    if isinstance(value, dict | list):
        numbers = list(value.values() if isinstance(value, dict) else value)
        return f"{min(numbers):.4g} to {max(numbers):.4g}, by season"
    return f"{value:.4g}" if isinstance(value, int | float) else str(value)


def sensitivity_tables(summary: Summary) -> Iterator[TextTable]:
    def spread(row: dict[str, Any], kind: str) -> str:
        if row[kind] is None:
            return "undefined"
        return f"{number(row[kind])} ({number(row[f'{kind}_lower'])} to {number(row[f'{kind}_upper'])})"

    found = summary["sensitivity"]
    note = (
        f"From {found['members']:,} runs, with 95 % confidence intervals. An estimate just below 0 is sampling noise."
    )
    for score in dict.fromkeys(row["score"] for row in found["indices"]):
        rows = [row for row in found["indices"] if row["score"] == score]
        values = {row["parameter"]: [spread(row, "first_order"), spread(row, "total")] for row in rows}
        yield parameter_table(f"Sobol indices of {score_label(score)}", ["First order", "Total"], values, note)
