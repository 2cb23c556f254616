"""Signs that a basin's weather has another source than its donors'. Few files name theirs, so none is proof."""

from collections.abc import Iterator, Sequence

import numpy as np

from headwater._workflows.transfer.likeness import Basin, common_steps, storm_correlation
from headwater_core.base.diagnostics import listed
from headwater_core.inputs.weather import PRECIP

_WET_MM = 0.1
_WET_MARGIN = 0.1
_SAME_STORMS, _NEIGHBOURS_RATIO = 0.9, 1.3
_SAME_RECORD, _SAME_RATIO = 0.98, 1.05


def signs_of_another_source(target: Basin, donors: Sequence[Basin], twins: Sequence[Basin]) -> Iterator[str]:
    """`twins` are the batch's calibrations of the target itself."""
    own, others = _product(target), [_product(each) for each in donors]
    if 2 * others.count(own) < len(others):
        usual = max((each for each in others if each != own), key=others.count)
        yield f"its precipitation was read as {own}, and that of {others.count(usual)} of the donors as {usual}"
    if not all("precip" in each.data.forcing for each in (target, *donors)):
        return
    wet, *usual_wet = (float(np.mean(each.data.forcing["precip"] >= _WET_MM)) for each in (target, *donors))
    if target.data.clock.step == "day" and not min(usual_wet) - _WET_MARGIN <= wet <= max(usual_wet) + _WET_MARGIN:
        yield (
            f"{100 * wet:.0f} % of its days are wet, against {100 * min(usual_wet):.0f} to {100 * max(usual_wet):.0f} %"
            " of the donors'"
        )
    ratios = [_ratio(target, each) for each in donors if storm_correlation(target, each) >= _SAME_STORMS]
    if ratios and abs(np.log(ratios)).min() > np.log(_NEIGHBOURS_RATIO):
        yield f"it has {np.median(ratios):.2f} times the precipitation of the donors that have the same storms"
    for twin in (each for each in twins if not np.isnan(storm_correlation(target, each))):
        if storm_correlation(target, twin) < _SAME_RECORD or abs(np.log(_ratio(target, twin))) > np.log(_SAME_RATIO):
            yield "the batch has this very basin, with other precipitation"
            return


def other_variables(target: Basin, donors: Sequence[Basin]) -> Iterator[str]:
    """A weak sign, since users often leave out what the model does not need."""
    if _columns(target) not in map(_columns, donors):
        yield (
            f"No donor's weather has the same variables as this basin's ({_columns(target)}). Check that it is of the"
            " same source. If not, the flow may be far outside its range."
        )


def _product(basin: Basin) -> str:
    weather = basin.data.inputs.weather
    pieces = weather.variables[PRECIP].pieces if weather and PRECIP in weather else []
    return listed(sorted({piece.table.product.name for piece in pieces} - {""})) or "a plain table"


def _columns(basin: Basin) -> str:
    weather = basin.data.inputs.weather
    return listed(sorted(column.header for column in weather.variables)) if weather else ""


def _ratio(one: Basin, other: Basin) -> float:
    own, others = common_steps(one, other)
    return float(one.data.forcing["precip"][own].sum() / other.data.forcing["precip"][others].sum())
