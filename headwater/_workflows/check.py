"""A study's inputs as the model will see them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from headwater._results.parts import Part, make_result
from headwater._results.result import Result
from headwater._results.run_outputs import OBSERVED_MEANING, column_meaning, date_index
from headwater._runtime.result_table import ResultTable
from headwater._study.data import StudyData
from headwater._study.display import forcing_table
from headwater._study.provenance import study_provenance
from headwater._study.study import Study, data_of
from headwater_core.base.clock import SECOND, Clock
from headwater_core.base.units import column_suffix
from headwater_core.records.screening.screen import in_run
from headwater_core.records.screening.series import runs_of
from headwater_core.schema.variables import Role

_MARKS = {
    "variable": "the input",
    "kind": "stuck, zeros, jump, outlier, seasons or filled",
    "first": "the first day",
    "last": "the last day",
}


def check(study: Study) -> Result:
    """Show what was understood of a study, and its inputs as the model will see them. Nothing is simulated.

    Parameters
    ----------
    study : Study
        From `load`, which has already refused any problem.

    Returns
    -------
    Result
        The notes and warnings in its summary, the table ``inputs``, and a report with a plot of them. If any dates
        are suspect or were filled, the table ``marks`` lists them, and the plot shades them.

    Examples
    --------
    >>> result = headwater.check(headwater.load("mountain/study.yaml"))
    >>> list(result.tables["inputs"])
    ['tmin_c', 'tmax_c', 'precip_mm', 'observed_m3s']
    """
    data = data_of(study)
    node = data.network.top
    columns, meanings = {}, {}
    if not data.is_one_basin:
        columns = {str(name): each.to_numpy() for name, each in forcing_table(data).items()}
        meanings = {name: ("degC" if name.endswith("_c") else "mm", "Mean of the sub-basins") for name in columns}
    for variable in node.having(Role.INPUT) if data.is_one_basin else ():
        values = node.kernel_inputs.series.get(variable.key)
        if values is None:
            continue
        if values.ndim == 2:
            values = np.average(values, axis=1, weights=node.bands.area)
        name = variable.key + column_suffix(variable.units)
        columns[name] = values * data.clock.days if variable.is_rate else values
        meanings[name] = column_meaning(variable)
    columns["observed_m3s"], meanings["observed_m3s"] = data.observed, OBSERVED_MEANING
    tables = {"inputs": ResultTable(pd.DataFrame(columns, index=date_index(data)), meanings)}
    if marks := list(dict.fromkeys(_marks(data))):
        frame = pd.DataFrame(marks, columns=list(_MARKS))
        tables["marks"] = ResultTable(frame, {name: ("", text) for name, text in _MARKS.items()})
    return make_result(study_provenance(data, "check"), Part(tables=tables))


def _marks(data: StudyData) -> Iterator[tuple[str, str, str, str]]:
    weathers = [each.weather for each in (data.inputs, *(site.basin for site in data.sites)) if each and each.weather]
    discharge = data.inputs.discharge
    used = [variable for weather in {id(each): each for each in weathers}.values() for variable in weather.used]
    for variable in (*used, *([discharge.variable] if discharge else ())):
        for each in in_run(variable.suspects, data.clock):
            yield variable.column.header, each.kind, str(each.first), str(each.last)
        for number in range(len(variable.records)) if variable.fillings else ():
            steps = Clock(data.clock.start, data.clock.end, variable.step)
            firsts, stops = runs_of(variable.was_filled(number, steps.dates))
            for first, end in zip(steps.edges[firsts], steps.edges[stops] - SECOND, strict=True):
                yield variable.column.header, "filled", str(first)[:10], str(end)[:10]
