"""Where in a network a forecast is made, and the same forecast at its other gauges and structures."""

from collections.abc import Callable, Iterator, Mapping

from headwater._results.parts import Part
from headwater._results.river import NODE_MEANING, place_in
from headwater._runtime.result_table import ResultTable, stacked
from headwater._study.data import StudyData, require_weather_alone
from headwater._workflows.forecast.measures import rows_with_dates
from headwater_core.base.diagnostics import InputError, listed
from headwater_core.inputs.forcing import GIVEN_FLOWS
from headwater_core.schema.river import INFLOW
from headwater_core.schema.shared import DISCHARGE_KEY

_PLACE = NODE_MEANING | {"flow": ("", "discharge below the node, or the inflow that arrives at it")}
_MOST_PLACES = 30
Tables = Mapping[str, ResultTable]


def forecast_place(data: StudyData) -> tuple[StudyData, Part]:
    """The study of what is forecast, and what to say of it."""
    if not data.sites:
        return data, Part()
    own = data.at_node(data.forecast.node or data.sites[-1].name)
    require_weather_alone(own, "a forecast")
    given = [f"the {key} of {site.name}" for site in own.sites for key in GIVEN_FLOWS if key in site.river.flows]
    notes = [f"These go from their last value over to that of each earlier year: {listed(given)}."] if given else []
    if not own.is_one_basin and any(site.evidence.snow for site in own.sites):
        notes.append("Observed snow updates the forecast of its own sub-basin, and not one below several.")
    if stores := [site.name for site in own.sites if site.structure and data.network[site.outlet].spec.is_operated]:
        notes.append(f"At {listed(stores)}, the simulation follows the study's rules, whatever was observed there.")
    return own, Part({"place_in_network": place_in(data, own)}, notes=notes)


def _places(data: StudyData) -> Iterator[tuple[str, str]]:
    gauged = {each.site for each in data.gauges if each.record and each.kind == DISCHARGE_KEY}
    for site in data.sites:
        if site.structure and data.network[site.outlet].spec.is_operated:
            yield site.name, INFLOW
        if site.name in gauged or not site.to:
            yield site.name, DISCHARGE_KEY


def at_each_place(data: StudyData, made: tuple[StudyData, Tables], make: Callable[[StudyData], Tables]) -> Part:
    """Each has a model of its own errors. `made` is the place that is done already, with its tables."""
    places, warnings = list(_places(data)), []
    if len(places) > _MOST_PLACES:
        return Part(notes=[f"Of over {_MOST_PLACES} gauges and structures, only `forecast.node` is forecast."])
    found: dict[str, list[ResultTable]] = {}
    for name, flow in places:
        own = data.at(name, before_structure=flow == INFLOW)
        if not own.network.sub_basins:
            continue
        try:
            require_weather_alone(own, "a forecast")
            tables = made[1] if own.gauge.output == made[0].gauge.output else make(own)
        except InputError as error:  # such as stale weather in a tributary that the main forecast does not need
            warnings.append(f"There is no forecast at {name}. {error}")
            continue
        for label, table in ((label, table) for label, table in tables.items() if len(table.frame)):
            frame = table.frame.assign(node=name, flow=flow)[[*_PLACE, *table.frame]]
            found.setdefault(f"node_{label}", []).append(ResultTable(frame, {**_PLACE, **table.meanings}))
    tables = {label: stacked(own) for label, own in found.items()}
    frames = (each.frame for each in tables.values() if "period" in each.frame)
    seasons = [row for frame in frames for row in rows_with_dates(frame[frame["period"] == "season"])]
    known = [{key: each for key, each in row.items() if key != "observed_hm3"} for row in seasons]
    return Part({"at_nodes": known} if data.sites else {}, tables, warnings)
