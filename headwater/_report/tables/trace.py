"""A trace as tables to read: a row for each value, and a column for each step."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from headwater._report.tables.text_table import TextTable
from headwater._summaries.summary import Summary


def trace_tables(summary: Summary, trace: pd.DataFrame, steps_per_table: int) -> Iterator[TextTable]:
    groups = summary["trace"]["groups"]
    for first in range(0, len(trace), steps_per_table):
        steps = trace.iloc[first : first + steps_per_table]
        for component in dict.fromkeys(column.rpartition(".")[0] for column in groups):
            rows, heading = [], None
            for column in (column for column in groups if column.startswith(f"{component}.")):
                if groups[column] != heading:
                    heading = groups[column]
                    rows.append([heading.upper(), *[""] * len(steps)])
                cells = ["unset" if np.isnan(value) else f"{value:.5g}" for value in steps[column]]
                rows.append([f"  {column.rpartition('.')[2]}", *cells])
            form = "%Y-%m-%d %H:%M" if summary["study"]["step"] == "hour" else "%Y-%m-%d"
            dates = [f"{date:{form}}" for date in steps.index]
            yield TextTable(f"{component}: {summary['trace']['where']}", ["", *dates], rows, wide=True)
