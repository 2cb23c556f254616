"""A lake's rating, given as a table."""

import numpy as np

from headwater_core.base.typing import Floats
from headwater_core.config.section import Section
from headwater_core.inputs.discharge import LEVEL, discharge_column
from headwater_core.readers.opening import open_table
from headwater_core.readers.source import read_source


def read_rating(section: Section) -> Floats | None:
    """By (level or outflow, row), from the sill up. None if there is none, or if it has a problem."""
    columns, source = (LEVEL, discharge_column(None, "outflow")), read_source(section, "rating")
    table = None if source is None else open_table(source, columns)
    if table is None:
        return None
    table.check_settings(columns)
    if not all([table.require(LEVEL), table.require(columns[1])]):
        return None
    rows = np.array([table.numbers(column) for column in columns])
    if not np.isnan(rows).all(axis=1).any() or not table.diagnostics.problems:  # or else its unit is at fault
        table.report(np.isnan(rows).any(axis=0), lambda _: "a rating needs level_m and discharge_m3s in every row.")
    table.describe()
    if np.isnan(rows).any():
        return None
    rows = rows[:, np.argsort(rows[0], kind="stable")]
    rows = rows[:, max(int(np.argmax(rows[1] > 0)) - 1, 0) :]  # from the highest level with no outflow
    if rows.shape[1] < 2 or (np.diff(rows) <= 0).any():
        section.problem("rating", f"in {table.name}, the outflow must rise with the level, over two rows or more.")
        return None
    if rows[1, 0] > 0:
        sill = rows[0, 0] - rows[1, 0] * (rows[0, 1] - rows[0, 0]) / (rows[1, 1] - rows[1, 0])
        section.diagnostics.note(
            f"{table.name} does not reach down to no outflow. Its first two rows put the sill at {sill:.2f} m."
        )
        rows = np.column_stack([[sill, 0.0], rows])
    return rows
