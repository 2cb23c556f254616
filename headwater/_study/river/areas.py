"""Sub-basins whose areas seem to include what lies upstream, which would count that water twice."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from headwater._study.river.site import Site
from headwater_core.base.typing import Floats
from headwater_core.config.section import Section
from headwater_core.inputs.bands import Bands
from headwater_core.places.outline import lie_inside, points_inside

_TOLERANCE = 0.05
_NOTABLE_SHARE = 0.1
_SLACK_M = 100.0
_REMEDY = "A node's `bands` are its own area, without what lies upstream."


def check_areas(sites: Sequence[Site], sections: Mapping[str, Section]) -> None:
    above: dict[str, list[Site]] = {site.name: [] for site in sites}
    for site in sites:
        upstream, section = above.pop(site.name), sections[site.name]
        stated = section.number("catchment_km2", 1e-3, 1e7)
        if stated is not None and abs(site.catchment_km2 / stated - 1) > _TOLERANCE:
            text = f"the bands here and upstream add up to {site.catchment_km2:,.6g} km², and this is {stated:,.6g}."
            if site.catchment_km2 > stated:
                section.problem("catchment_km2", f"{text} {_REMEDY}")
            elif not any(each.river.flows for each in (*upstream, site)):
                section.diagnostics.warn(f"{section.where('catchment_km2')}: {text} Is a sub-basin missing?")
        elif stated is None and site.basin:
            for doubt in _doubts(site, [each for each in upstream if each.basin]):
                section.diagnostics.warn(f"{section.where('bands')}: {doubt}")
        if site.to:
            above[site.to] += [*upstream, site]


def _doubts(site: Site, upstream: Sequence[Site]) -> Iterator[str]:
    assert site.basin and site.basin.bands
    bands, outline = site.basin.bands, site.basin.config.place.outline
    inputs = [each.basin for each in upstream if each.basin]
    if outline and inputs and all(each.config.place.outline for each in inputs) and _is_own(site):
        nearest = [each for each in upstream if each.to == site.name and _is_own(each)] or upstream[-1:]
        if within := [each.name for each in nearest if _share_within(each, outline) > 0.5 and _is_own(each)]:
            yield f"its outline holds that of {within[0]}, so that water and weather may count twice. {_REMEDY}"
        return
    area = site.catchment_km2 - site.area_km2
    parts = [each.bands for each in inputs if each.bands]
    if _NOTABLE_SHARE * site.area_km2 < area <= site.area_km2 * (1 + _TOLERANCE) and _could_hold(bands, parts):
        yield (
            f"at every elevation they have as much ground and ice as the {area:,.6g} km² upstream, so they may include"
            f" those. {_REMEDY} If they are right, give the whole area at this node as `catchment_km2`."
        )


def _is_own(site: Site) -> bool:
    return site.basin is not None and ("basin", "outline") in site.basin.config.root.document.written_at


def _share_within(site: Site, outline: tuple[Floats, ...]) -> float:
    assert site.basin
    return float(lie_inside(outline, *points_inside(site.basin.config.place.outline, 30)).mean())


def _could_hold(bands: Bands, parts: Sequence[Bands]) -> bool:
    heights = np.concatenate([each.elevation for each in parts])
    is_above = bands.elevation >= heights[:, None] - max(_SLACK_M, np.diff(np.sort(bands.elevation)).max(initial=0) / 2)
    for name in ("area", "glacier_area"):
        theirs = (heights >= heights[:, None]) @ np.concatenate([getattr(each, name) for each in parts])
        if (is_above @ getattr(bands, name) < theirs - _TOLERANCE * theirs.max()).any():
            return False
    return True
