"""Which basins are the same, or lie one within the other."""

import itertools
from collections.abc import Collection, Sequence

import numpy as np

from headwater._workflows.transfer.donors import Donor
from headwater._workflows.transfer.likeness import Basin, common_steps, least_distance_km, storm_correlation
from headwater_core.base.diagnostics import InputError, show, suggest
from headwater_core.base.typing import Floats
from headwater_core.inputs.bands import Bands
from headwater_core.places.outline import lie_inside, points_inside

NONE = "none"
SAME = "it is the basin itself."
STATED = "it is nested with the basin, as stated."
MAPPED = "it is nested with the basin, by an outline."
GUESSED = "it may be nested with the basin, by their weather, position and elevations."

_OPEN = (None, GUESSED)
_REACH = 2.0  # the farthest that two places in a basin are taken to be apart, in roots of its area
_ROUNDING_KM = 6.0  # of coordinates with one decimal
_SAME_AREA, _SAME_ELEVATION_M = 0.02, 30.0
_SHARED_AREA = 0.1  # of the smaller; neighbours' outlines often overlap a little
_LEAST_CORRELATION = 0.95
_MISFIT = 0.05  # of the smaller's area, and of the steps with flow
_HEIGHTS = np.arange(-600.0, 9001, 200)


class Nesting:
    def __init__(self, stated: str | Sequence[str], known: Collection[str]) -> None:
        """Each statement names a donor that is nested with the target, or several that are with each other."""
        texts = [stated] if isinstance(stated, str) else list(stated)
        if not all(isinstance(text, str) for text in texts):
            raise TypeError(f"Expected texts such as 'upper' or 'upper,lower' for `nested`, got {show(stated)}.")
        groups = [[name.strip() for name in text.split(",")] for text in texts if text != NONE or NONE in known]
        if unknown := [name for group in groups for name in group if name not in known]:
            raise InputError(f"nested: {show(name)} is no donor's folder. {suggest(name, known)}" for name in unknown)
        self._with_target = {group[0] for group in groups if len(group) == 1}
        self._pairs = {pair for group in groups for pair in itertools.permutations(group, 2)}
        self._guesses = not self._with_target and len(groups) == len(texts)

    def among_donors(self, one: Donor, other: Donor) -> str | None:
        return STATED if (one.folder, other.folder) in self._pairs else relation(one, other)

    def with_target(self, target: Basin, donors: Sequence[Donor]) -> dict[str, str]:
        """Why each of those that are nested with it is left out, by folder."""
        found = {each.folder: relation(target, each) for each in donors}
        # Its own calibration may have an outline, and has a flow that can refute a guess.
        for twin in [each for each in donors if found[each.folder] == SAME]:
            found |= {each.folder: self.among_donors(twin, each) for each in donors if found[each.folder] in _OPEN}
        reasons = {name: why for name, why in found.items() if why and (self._guesses or why != GUESSED)}
        return dict.fromkeys(sorted(self._with_target), STATED) | reasons


def relation(one: Basin, other: Basin) -> str | None:
    """None if they are apart, as far as can be told."""
    small, large = sorted((one, other), key=lambda each: each.data.bands.total_area)
    inner, outer = small.data.bands, large.data.bands
    is_as_large = inner.total_area >= (1 - _SAME_AREA) * outer.total_area
    is_same = is_as_large and abs(inner.mean_elevation - outer.mean_elevation) <= _SAME_ELEVATION_M
    is_near = least_distance_km(one, other) <= _REACH * np.sqrt(outer.total_area) + _ROUNDING_KM
    own, others = small.data.config.place, large.data.config.place
    if own.outline and others.outline:
        is_within = lie_inside(others.outline, *points_inside(own.outline, 40)).mean() > _SHARED_AREA
        return (SAME if is_same else MAPPED) if is_within else None
    if is_same and is_near:
        return SAME
    for first, second in ((own, others), (others, own)):
        if first.point and second.outline and lie_inside(second.outline, *np.array(first.point)[:, None]).all():
            return MAPPED
    if (own.point and others.outline) or not is_near:
        return None
    could_be = storm_correlation(one, other) >= _LEAST_CORRELATION and _fits_in(inner, outer)
    return GUESSED if could_be and not _has_more_flow(small, large) else None


def _fits_in(inner: Bands, outer: Bands) -> bool:
    """Whether the larger has room for the smaller's ice, and for its area at every height."""

    def by_height(bands: Bands) -> Floats:
        return np.diff(np.interp(_HEIGHTS, bands.edges(), np.append(0, bands.area[bands.rising()].cumsum())))

    excess = max(inner.glacier_area.sum() - outer.glacier_area.sum(), 0)
    if min(len(inner.rising()), len(outer.rising())) > 1:
        excess = max(excess, np.maximum(by_height(inner) - by_height(outer), 0).sum())
    return bool(excess <= _MISFIT * inner.total_area)


def _has_more_flow(small: Basin, large: Basin) -> bool:
    """A part seldom has more flow than the whole. The target's own gauge is never asked."""
    if not (isinstance(small, Donor) and isinstance(large, Donor)):
        return False
    own, others = common_steps(small, large)
    excess = small.data.observed[own] - large.data.observed[others]
    return bool((excess > 0).sum() > _MISFIT * np.isfinite(excess).sum())
