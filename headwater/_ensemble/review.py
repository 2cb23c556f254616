"""What may be wrong with a finished run. Each component adds findings of its own, through its `review`."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from headwater._study.data import StudyData
from headwater_core.base.clock import YEAR_LENGTH
from headwater_core.base.diagnostics import Finding, listed, percent
from headwater_core.base.typing import Floats
from headwater_core.base.units import runoff_depth
from headwater_core.component.engine import Engine
from headwater_core.component.members import Members
from headwater_core.component.model import Node
from headwater_core.component.network import Network
from headwater_core.schema.shared import LIQUID_WATER_COLUMNS
from headwater_core.schema.standard_names import POTENTIAL_EVAPORATION
from headwater_core.schema.variables import Role

_MAX_SHOOTING_RESIDUAL = 0.01
_MIN_EVAPORATION_SHARE = 1 / 3
_MIN_SHORTFALL_MM = 50.0
_MAX_NAMED = 3
_RUNOFF_SHARES = (0.05, 2.0)


def review_start(node: Node, member: Members) -> Iterator[Finding]:
    """`member` has the start that was found by shooting."""
    if not (shooting := node.kernel_inputs.shooting):
        return
    engine = Engine(Network((node,)), member)
    engine.advance(state := engine.start(slice(0, 1)), shooting.steps)
    if abs(residual := shooting.volume_ratio(state.nodes[node.id].__getitem__)[0] - 1) > _MAX_SHOOTING_RESIDUAL:
        yield Finding(
            "missed start",
            f"No {shooting.parameter} within its bounds arrives at {shooting.target}: the run misses it by"
            f" {percent(residual, '+.0f')}.",
        )


def findings_by_site(by_site: Mapping[str, Iterable[Finding]]) -> list[Finding]:
    """A kind of finding is told once, with the other nodes of the network that have it."""
    by_kind: dict[str, dict[str, str]] = {}
    for site, findings in by_site.items():
        for finding in findings:
            by_kind.setdefault(finding.kind, {}).setdefault(site, finding.text)
    return [
        Finding(kind, f"At {site}: {text}" + f" The like is found at {listed(list(texts)[1:])}." * (len(texts) > 1))
        for kind, texts in by_kind.items()
        for site, text in list(texts.items())[:1]
    ]


def review_external(data: StudyData, series: Mapping[str, Floats]) -> Iterator[Finding]:
    """An external component keeps no budget for us, and some state other units than they compute in."""
    last, forcing = data.network.outlet, data.forcing
    if not last.is_external or "precip" not in forcing:
        return
    released = [name for names in LIQUID_WATER_COLUMNS.values() for name in names if name in series]
    is_fed = bool(released) and len(data.network) > 1
    water = float(sum(series[name].sum() for name in released) if is_fed else forcing["precip"] @ data.clock.days)
    runoff = float(series["runoff_mm"].sum())
    if water > _MIN_SHORTFALL_MM and not _RUNOFF_SHARES[0] < runoff / water < _RUNOFF_SHARES[1]:
        yield Finding(
            "external runoff",
            f"{last.id} gives {runoff:,.4g} mm of runoff, from {water:,.0f} mm of"
            f" {'rain and melt' if is_fed else 'precipitation'}. It may compute in other units than it states. If so,"
            f" give the true ones under `external.{last.id}.units`.",
        )


def budyko_evaporation(precipitation: float, potential: float) -> float:
    """A basin's long-term evaporation by the curve of Turc and Pike: P·PET / √(P² + PET²)."""
    return precipitation * potential / (float(np.hypot(precipitation, potential)) or 1.0)


def review_evaporation(data: StudyData, series: Mapping[str, Floats]) -> Iterator[Finding]:
    """Discharge alone cannot tell less precipitation from more evaporation, but only evaporation answers to warming."""
    steps = data.periods.after_warm_up
    years = data.clock.days[steps].sum() / YEAR_LENGTH
    first = data.network.top
    for each in first.having(Role.INPUT) * data.is_one_basin:  # alone, a router is given its PET and reports none
        if each.name == POTENTIAL_EVAPORATION and each.key in first.kernel_inputs.series:
            series = {"pet_mm": first.kernel_inputs.series[each.key] * data.clock.days, **series}
    if years < 0.99 or not {"precipitation_mm", "evaporation_mm", "pet_mm"} <= series.keys():
        return
    precipitation, evaporation, potential = (
        float(series[name][steps].sum() / years) for name in ("precipitation_mm", "evaporation_mm", "pet_mm")
    )
    iced = series["glacier_area_km2"][steps].mean() / data.bands.total_area if "glacier_area_km2" in series else 0.0
    expected = (1 - iced) * budyko_evaporation(precipitation, potential)
    if evaporation >= min(_MIN_EVAPORATION_SHARE * expected, expected - _MIN_SHORTFALL_MM):
        return
    yield Finding(
        "low evaporation",
        f"Evaporation is {evaporation:,.0f} mm a year, where {precipitation:,.0f} mm of precipitation and"
        f" {potential:,.0f} mm of PET would give about {expected:,.0f} (Budyko's curve).{_observed_loss(data)} Too"
        " little precipitation may be compensating for it, and then runoff responds too weakly to warming.",
    )


def _observed_loss(data: StudyData) -> str:
    steps = data.periods.after_warm_up
    known = steps & ~np.isnan(data.observed)
    if data.network.outlet.spec.on_river or "precip" not in data.forcing or known.sum() < 0.9 * steps.sum():
        return ""
    loss = data.forcing["precip"] - runoff_depth(data.observed, data.bands.total_area)
    yearly = YEAR_LENGTH * np.average(loss[known], weights=data.clock.days[known])
    return f" The given precipitation less the observed runoff is {yearly:,.0f}." if yearly > 0 else ""


def first_of_each_kind(runs: Mapping[str, Iterable[Finding]]) -> list[str]:
    """For several runs, by what to call each. A kind of finding is told once, with the other runs that have it."""
    by_kind: dict[str, dict[str, str]] = {}
    for label, findings in runs.items():
        for finding in findings:
            by_kind.setdefault(finding.kind, {}).setdefault(label, finding.text)
    warnings = []
    for texts in by_kind.values():
        (label, text), *others = texts.items()
        named = "; ".join(other for other, _ in others) if len(others) <= _MAX_NAMED else f"{len(others)} in all"
        also = f" Other runs have the same kind of warning: {named}." if others else ""
        warnings.append(f"{label[0].upper()}{label[1:]}: {text}{also}")
    return warnings
