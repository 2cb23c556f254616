"""A study's climate model runs: read, joined to their historical runs, and thinned to a representative few."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from headwater._climate.files import UNNAMED, read_models
from headwater._climate.series import PRECIP, Series, join
from headwater._climate.settings import ClimateSettings
from headwater_core.arrays import Floats, Integers
from headwater_core.findings import show, suggest
from headwater_core.periods import describe_years

_RESTARTS = 50


def read_runs(settings: ClimateSettings, spans: Mapping[str, Sequence[int]]) -> dict[str, dict[str, Series]]:
    """By scenario and model. Each must cover the named `spans` of years. Problems are left in the findings."""
    section, scenarios = settings.section, settings.section.section("scenarios")
    historical, runs = read_models(section, "historical", settings.place), {}
    for scenario in (name for name, simple in settings.scenarios.items() if simple is None):
        found = read_models(scenarios, scenario, settings.place)
        wanted = settings.models if isinstance(settings.models, tuple) else ()
        if wanted and found and not set(wanted) & set(found):
            section.problem("models", f"{scenario} has none of {show(', '.join(wanted))}. {suggest(wanted[0], found)}")
        runs[scenario] = {
            (model or "model"): join(
                [*historical.get(model, historical.get(UNNAMED, []) if len(found) == 1 else []), *parts],
                f"{scenario}, {model or 'model'}",
                section.findings,
            )
            for model, parts in found.items()
            if parts and (model in wanted or not wanted)
        }
        if not runs[scenario] and not section.findings.problems:
            scenarios.problem(scenario, "it names no files. Give some, or a change like {temperature_c: 2}.")
        for model, series in runs[scenario].items():
            for what, years in spans.items():
                gaps = any(np.isnan(series.monthly_means(name, years)).any() for name in series.values)
                if lacking := series.lacking(years) or list(years) * gaps:
                    scenarios.problem(
                        scenario,
                        f"{model} lacks some of the {what} years: {describe_years(lacking)}. Add its files (earlier"
                        " ones under `historical`), or change the years.",
                    )
    known = {model for models in runs.values() for model in models}
    for name in (
        name for name in (settings.models if isinstance(settings.models, tuple) and known else ()) if name not in known
    ):
        section.problem("models", f"no scenario has {show(name)}. Check its spelling.")
    return runs


def require_both_variables(settings: ClimateSettings, runs: Mapping[str, Mapping[str, Series]]) -> None:
    for scenario, models in runs.items():
        for model, series in models.items():
            if series.like(PRECIP) is None or series.like("tmean_c") is None:
                settings.section.section("scenarios").problem(
                    scenario, f"{model} has only {', '.join(series.values)}. Give temperature and precipitation."
                )


def changes(models: Mapping[str, Series], reference: Sequence[int], future: Sequence[int]) -> Floats:
    """(model, 2): the change in mean temperature, in °C, and in precipitation, in per cent."""
    means = np.array(
        [
            [[series.mean(name, years) for name in ("tmean_c", PRECIP)] for years in (reference, future)]
            for series in models.values()
        ]
    )
    return np.column_stack(
        [means[:, 1, 0] - means[:, 0, 0], 100 * (means[:, 1, 1] / np.maximum(means[:, 0, 1], 1e-12) - 1)]
    )


class Clusters(NamedTuple):
    labels: Integers
    nearest: Integers
    """For each cluster, the point nearest its centre."""
    error: float
    """The sum of squared standardised distances to the centres."""


def cluster(points: Floats, count: int, seed: int) -> Clusters:
    """k-means on standardised coordinates: the best of many seeded starts, numbered by the first coordinate."""
    from scipy.cluster.vq import ClusterError, kmeans2  # slow to import

    spread = points.std(axis=0)
    standard = (points - points.mean(axis=0)) / np.where(spread > 0, spread, 1.0)
    count, random, best = min(count, len(np.unique(standard, axis=0))), np.random.default_rng(seed), None
    for _ in range(_RESTARTS):
        try:
            centres, labels = kmeans2(standard, count, iter=30, minit="++", missing="raise", rng=random)
        except ClusterError:
            continue
        distances = ((standard - centres[labels]) ** 2).sum(axis=1)
        if best is None or distances.sum() < best.error - 1e-12:
            labels = np.argsort(np.argsort(centres[:, 0]))[labels]
            nearest = [np.where(labels == label, distances, np.inf).argmin() for label in range(count)]
            best = Clusters(labels.astype(np.int64), np.array(nearest, np.int64), float(distances.sum()))
    assert best
    return best
