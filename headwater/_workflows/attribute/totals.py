"""Members' water by year and by calendar month, reduced a batch at a time."""

from typing import NamedTuple, TypeAlias

import numpy as np

from headwater._engine.columns import result_columns, total_of
from headwater._ensemble.budget import balance_by_step, budget_terms
from headwater._runtime.threads import batches, for_each
from headwater._study.data import StudyData
from headwater._workflows.attribute.calendar import Calendar
from headwater_core.base.files import Advance
from headwater_core.base.typing import Floats
from headwater_core.component.engine import Engine
from headwater_core.component.members import Members
from headwater_core.component.runner import Detail, Task
from headwater_core.schema import standard_names
from headwater_core.schema.shared import LIQUID_WATER_COLUMNS, SNOWFALL, SOURCES

GLACIERISED = "glacierised"
_RELABELLED = (standard_names.RAINFALL, standard_names.SNOWMELT, standard_names.ICE_MELT)
_STATES = ("glacier_area_km2", "ice_volume_km3")


class Share(NamedTuple):
    """The runoff from one source, as one method counts it."""

    method: str
    source: str


Term: TypeAlias = str | Share
"""A column of the water balance or of the glacier, or a share of runoff."""


class AnnualTotals(NamedTuple):
    annual: dict[Term, Floats]  # (year, member)
    monthly: dict[Term, Floats]  # (calendar month, member)

    @property
    def shares(self) -> list[Share]:
        """Those by tracers come first."""
        return sorted(
            (term for term in self.annual if isinstance(term, Share)), key=lambda term: term.method != "tracers"
        )


def annual_totals(
    data: StudyData, calendar: Calendar, members: Members, full: bool, threads: int, advance: Advance
) -> AnnualTotals:
    """Runoff and the glacier. In `full`, also the water balance and each source."""
    columns, terms = result_columns(data.network), budget_terms(data) if full else []
    wanted = columns if full else {name: columns[name] for name in ("runoff_mm", *_STATES) if name in columns}
    if full and SNOWFALL.key in data.network.top.variables:
        snowfall = [top.ref(SNOWFALL.key) for top in data.network.tops]
        wanted = wanted | {"snowfall_mm": total_of(data.network, snowfall)}
    refs = list(dict.fromkeys([*wanted.values(), *terms]))
    engine = Engine(data.network, members, refs, detail=Detail.OUTPUTS if full else Detail.AS_NEEDED)
    parts = batches(members.count, engine.values_per_member, threads)
    totals = [AnnualTotals({}, {}) for _ in parts]

    def run(position: int) -> None:
        part = parts[position]
        state = engine.start(part)
        starting = {ref: state[ref][0].copy() for ref in terms if ref.variable.budget == "stored"}
        series = engine.advance(state, len(data.clock)).series
        values = {
            ref: each * data.clock.days[:, None] if ref.variable.is_rate else each
            for ref, each in zip(refs, series, strict=True)
        }
        named = {name: values[ref] for name, ref in wanted.items()}
        depths: dict[Term, Floats] = {"runoff_mm": named["runoff_mm"]}
        if full:
            depths |= _sources(named) | _from_glacierised_area(data, members, part, named)
            balance = balance_by_step(terms, values, starting)
            depths.update(_monthly_terms(balance, named).items())
        totals[position].annual.update({name: calendar.by_year(each) for name, each in depths.items()})
        totals[position].annual.update({name: calendar.at_year_end(named[name]) for name in _STATES if name in named})
        totals[position].monthly.update({name: calendar.by_month(each) for name, each in depths.items() if full})
        advance(part.stop - part.start)

    for_each(run, range(len(parts)), threads)
    return AnnualTotals(
        *({name: np.hstack([each[name] for each in kind]) for name in kind[0]} for kind in zip(*totals, strict=True))
    )


def input_fractions(parts: Floats, total: Floats) -> Floats:
    """Each step's share of the input, for (part, time, member). A step with no input keeps the last shares."""
    steps = np.arange(len(total))[:, None]
    last_wet = np.maximum.accumulate(np.where(total > 0, steps, 0), axis=0)
    return np.take_along_axis(parts / np.where(total > 0, total, np.inf), last_wet[None], axis=1)


def _monthly_terms(balance: dict[str, Floats], named: dict[str, Floats]) -> dict[str, Floats]:
    """P = E + R + ΔS + other, with P as rain and snowfall."""
    precipitation = balance["precipitation_mm"]
    snowfall = named.get("snowfall_mm", 0 * precipitation)
    return {
        "precipitation_mm": precipitation,
        "rainfall_mm": precipitation - snowfall,
        "snowfall_mm": snowfall,
        "evaporation_mm": balance["evaporation_mm"],
        "storage_change_mm": balance["storage_change_mm"],
        "other_losses_mm": balance["other_losses_mm"] - balance["created_mm"],
    }


def _liquid_water(named: dict[str, Floats]) -> Floats:
    """By (source, time, member)."""
    none = 0 * named["runoff_mm"]
    return np.array([sum(named.get(name, none) for name in columns) for columns in LIQUID_WATER_COLUMNS.values()])


def _sources(named: dict[str, Floats]) -> dict[Term, Floats]:
    runoff = named["runoff_mm"]
    depths: dict[Term, Floats] = {
        Share("tracers", name): named.get(f"runoff_{name}_mm", 0 * runoff) for name in SOURCES
    }
    inputs = _liquid_water(named)
    shares = input_fractions(inputs, inputs.sum(axis=0))
    by_input = dict(zip(LIQUID_WATER_COLUMNS, shares * runoff, strict=True)) | {
        "initial": runoff * (shares.sum(axis=0) == 0)
    }
    if "glacier_water_mm" in named:
        by_input[GLACIERISED] = input_fractions(named["glacier_water_mm"][None], inputs.sum(axis=0))[0] * runoff
    return depths | {
        Share("input_fractions", name): each for name, each in (by_input | {"created": 0 * runoff}).items()
    }


def _from_glacierised_area(
    data: StudyData, members: Members, part: slice, named: dict[str, Floats]
) -> dict[Term, Floats]:
    """Tracers do not change the flow. So route the same water again, with all from the glacier's area called ice."""
    if data.network.outlet.spec.on_river:  # a river's tracers do not keep that water apart
        return {}
    if "glacier_runoff_mm" in named and "glacier_outflow_mm" in named:  # it has been kept apart all the way
        return {Share("tracers", GLACIERISED): named["glacier_runoff_mm"]}
    router = data.network.outlet
    links = data.network.links_into(router.id)
    fed = {key: router.variables[key].name for key in links}
    as_named = all([link.output.variable.name for link in links[key]] == [fed[key]] for key in fed)
    takes_all_water = as_named and set(_RELABELLED) <= set(fed.values())
    if "glacier_water_mm" not in named or router.is_external or not takes_all_water or "glacier_outflow_mm" in named:
        return {}
    days, from_glacier = data.clock.days[:, None], named["glacier_water_mm"]
    others = np.maximum(_liquid_water(named).sum(axis=0) - from_glacier, 0)
    relabelled = {
        standard_names.RAINFALL: others,
        standard_names.SNOWMELT: 0 * others,
        standard_names.ICE_MELT: from_glacier,
        standard_names.POTENTIAL_EVAPORATION: named["pet_mm"],
    }
    from_ice = result_columns(data.network)["runoff_ice_mm"].variable.key
    sources = {key: [(row, 1.0)] for row, key in enumerate(fed)}
    runner = router.runner(
        Task(members.varied_in(router), sources, {from_ice: slice(len(fed), len(fed) + 1)}, Detail.AS_NEEDED)
    )
    state, series = runner.start(part), np.array([*(relabelled[name] / days for name in fed.values()), 0 * others])
    for first in range(0, series.shape[2], runner.lanes):
        block = np.ascontiguousarray(series[..., first : first + runner.lanes])
        runner.advance(state, first, runner.own_drive, 0, block)
        series[-1, :, first : first + runner.lanes] = block[-1]
    return {Share("tracers", GLACIERISED): series[-1] * days}
