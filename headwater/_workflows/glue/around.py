"""Narrowing a study's ranges to the neighbourhood of a calibration."""

import dataclasses
import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from headwater._ensemble.evidence.glacier import GlacierScorer
from headwater._results import ice_constraint
from headwater._results.parts import Part
from headwater._results.saved_sets import SetSource, as_result, open_sets
from headwater._study.data import StudyData
from headwater._study.ranges import Held, Range, ranges_in
from headwater_core.base.diagnostics import InputError, percent
from headwater_core.base.seasons import Seasonal
from headwater_core.component.members import split_column

_BALANCE_LIMIT_MM = 150.0
_AREA_LIMIT = 0.15


def narrowed_around(data: StudyData, source: SetSource) -> tuple[StudyData, Part]:
    """The study with its ranges narrowed to `glue.around_width` on either side of the result's chosen set."""
    result = as_result(source)
    saved, width = open_sets(data, result, 2)[0], data.glue.around_width
    chosen: dict[str, dict[int, float]] = {}
    for column, values in saved.chosen.columns.items():
        name, day = split_column(column)
        chosen.setdefault(name, {})[day or 0] = float(values[0])
    then = result.summary["study"]
    if not data.has_ranges and any(_is_newer(each, then) for each in data.ranges):
        ranges = ranges_in(data.config, then["ranges"], data.network.owners)
        held = [each for each in data.held if each.name not in then["ranges"]]
        data = dataclasses.replace(data, ranges=ranges, held=held)
    if absent := [each.name for each in data.ranges if each.name not in chosen]:
        raise InputError(
            f"around: that result did not vary {', '.join(absent)}. Calibrate with this study's ranges, or remove them."
        )
    if outside := [
        each.name
        for each in data.ranges
        if not all(each.low <= value <= each.high for value in chosen[each.name].values())
    ]:
        raise InputError(
            f"around: the calibrated {', '.join(outside)} lies outside this study's range. Widen that, or"
            " calibrate again."
        )
    ranges = [_narrowed(each, list(chosen.pop(each.name).values()), width) for each in data.ranges]
    highs = {each.name: each.high for each in ranges}
    ranges = [dataclasses.replace(each, high=max(each.high, highs.get(each.above, each.high))) for each in ranges]
    data, warnings = _with_calibrated(dataclasses.replace(data, ranges=ranges), chosen)
    data, notes = _with_glacier_limit(
        data, result.summary["calibrate"]["objectives"] if "calibrate" in result.summary else []
    )
    note = (
        f"The sample lies around a calibrated set, within {percent(width)} of each range on either side. The width of"
        " GLUE's interval depends on that choice (`glue.around_width`), and it leaves out good sets that lie elsewhere."
    )
    return data, Part(warnings=[*saved.warnings, *warnings], notes=[note, *notes], lineage=saved.lineage)


def _is_newer(each: Range, study: Mapping[str, Any]) -> bool:
    """Than a result's study. The model's default ranges were then others, and those of the result still hold."""
    own = study.get(each.section) or {}
    return (
        bool(own)
        and each.parameter.default is not None
        and each.parameter.name not in own
        and each.name not in study["ranges"]
    )


def _with_calibrated(data: StudyData, unsampled: dict[str, dict[int, float]]) -> tuple[StudyData, list[str]]:
    """What was calibrated and is not sampled keeps its calibrated value, unless the study sets it."""
    nodes, held, overridden = [], {each.name: each for each in data.held}, []
    for node in data.network:
        values = {}
        for owner, parameter in itertools.product(dict.fromkeys([node.spec.name, node.id]), node.spec.parameters):
            if (name := f"{owner}.{parameter.name}") not in unsampled or not node.takes(owner, parameter.name):
                continue
            calibrated = Seasonal.from_days(unsampled[name])
            if name not in data.given:
                values[parameter.name] = calibrated
                held |= {name: Held(owner, parameter, calibrated.values[0])} if len(calibrated.values) == 1 else {}
            elif node.kernel_inputs.parameters[parameter.name] != calibrated:
                overridden.append(name)
        nodes.append(node.with_parameters(values))
    fixed = ", ".join(dict.fromkeys(overridden))
    text = f"The study fixes {fixed}, which the calibration varied. The other values may no longer fit."
    network = data.network.with_nodes(*nodes)
    return dataclasses.replace(data, network=network, held=list(held.values())), [text] if overridden else []


def _with_glacier_limit(data: StudyData, objectives: Sequence[str]) -> tuple[StudyData, list[str]]:
    """Near a calibration the mass balance still varies widely, so what held it there must hold it here."""
    if ice_constraint.by_threshold(data):
        return data, []
    grounds = (data, *data.observed_sub_basins.values())
    if "mass_balance_error" in objectives and any(GlacierScorer(each).observed_mean is not None for each in grounds):
        glue = dataclasses.replace(data.glue, mass_balance_error_max_mm_we=_BALANCE_LIMIT_MM)
        note = (
            "As the calibration was held to the mass balance, `glue.mass_balance_error_max_mm_we` is"
            f" {_BALANCE_LIMIT_MM:g}."
        )
    elif "area_error" in objectives and any(each.glacier_area.change or each.glacier_area.by_year for each in grounds):
        glue = dataclasses.replace(data.glue, limits=data.glue.limits | {"area_error": _AREA_LIMIT})
        note = f"As the calibration was held to the glacier's area, `glue.limits.area_error` is {_AREA_LIMIT:g}."
    else:
        return data, []
    return dataclasses.replace(data, glue=glue), [note]


def _narrowed(whole: Range, values: list[float], width: float) -> Range:
    places = np.array([whole.place(value) for value in values])
    ends = whole.scale(np.clip([places.min() - width, places.max() + width], 0, 1))
    return dataclasses.replace(whole, low=float(ends[0]), high=float(ends[1]))
