"""Parameter sets that an earlier command saved, for a later one to use."""

import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from headwater._ensemble.parameter_sets import as_frame, read_members
from headwater._methods.quantiles import LEVELS, quantiles
from headwater._results import doubts, ice_constraint
from headwater._results.result import Result, open_result
from headwater._results.stored import lineage
from headwater._study.data import StudyData
from headwater._study.keys.paths import OF_STRUCTURE
from headwater._study.provenance import resolved_study
from headwater._study.ranges import parameters_by_name
from headwater._summaries.analysis import SAMPLE_KINDS
from headwater._summaries.summary import Summary
from headwater._summaries.uncertainty import Strategy, strategies_in
from headwater_core.base.diagnostics import InputError, emit_warnings
from headwater_core.base.typing import Floats, Integers
from headwater_core.component.members import AS_GIVEN, Members, split_column

SetSource: TypeAlias = Result | str | os.PathLike[str]
_FAR_ERROR = 0.25


@dataclass(frozen=True)
class SavedSets:
    name: str
    kind: str
    """plausible, Pareto, behavioural, donor, prior or own."""
    members: Members
    weights: Floats
    chosen: Members
    """The compromise, or the best set."""
    available: int
    constrained: bool
    """Whether they were fitted to observations of the glacier."""
    strategy: Strategy | None = None
    warnings: Sequence[str] = ()
    spread_warnings: Sequence[str] = ()
    """For a workflow that uses all the sets, and not only the chosen one."""
    labels: Any = None
    """Those of the members' rows in the saved table."""
    lineage: Mapping[str, str] = field(default_factory=dict)
    """A result that uses the sets takes this along, so that it never replaces the one that they came from."""


def own_set(data: StudyData) -> SavedSets:
    """The study's own parameters, as the one set."""
    return SavedSets("study", "own", AS_GIVEN, np.ones(1), AS_GIVEN, 1, ice_constraint.by_observations(data))


def spread_over_sets(values: Floats, weights: Floats, kind: str) -> Floats:
    """(lower, median, upper), from (row, set). A Pareto set is no sample, so it has a range and no 95 % interval."""
    spread = quantiles(values, LEVELS, None if np.ptp(weights) == 0 else weights)
    return spread if kind in SAMPLE_KINDS else np.array([values.min(axis=1), spread[1], values.max(axis=1)])


def as_result(source: SetSource) -> Result:
    if not isinstance(source, Result | str | os.PathLike):
        raise TypeError(
            f"Expected a Result of calibrate, transfer, glue or strategies, or its folder, got {type(source).__name__}."
            " To run parameter sets of your own, use `simulate`."
        )
    return source if isinstance(source, Result) else open_result(source)


def open_sets(data: StudyData, source: SetSource, max_sets: int) -> list[SavedSets]:
    """One group, or one for each strategy with the favoured first. Many sets are thinned evenly."""
    result = as_result(source)
    summary, tables = result.summary, result.tables
    frames: dict[str, pd.DataFrame] = {}
    if "pareto" in tables:
        frames["calibrate"] = tables.get("members", tables["pareto"])
    elif "transfer" in summary:
        frames["transfer"] = tables["members"]
    elif "members" in tables:
        frames["glue"] = tables["members"][tables["members"]["behavioural"]]
    rows_of_table = summary["strategies"]["table"] if "strategies" in summary else []
    strategies = {strategy.name: strategy for strategy in strategies_in(rows_of_table)}
    frames |= {name: tables[f"behavioural_{name}"] for name in strategies}
    found = []
    for name, frame in ((name, frame) for name, frame in frames.items() if len(frame)):
        kind = "behavioural" if name != "calibrate" else "plausible" if "members" in tables else "Pareto"
        if name == "calibrate":
            best = tables["pareto"][tables["pareto"]["selected"]]
        elif name == "transfer":
            kind, best = "donor" if "donor" in frame else "prior", frame[frame["selected"]]
        else:
            best = frame.iloc[[frame[summary["study"]["glue"].get("score", "nse")].argmax()]]
        rows = thinned_rows(len(frame), max_sets)
        weights = frame["weight"].to_numpy()[rows] if "weight" in frame else np.ones(len(rows))
        members = read_members(data, frame)
        found.append(
            SavedSets(
                name,
                kind,
                members.take(rows),
                weights,
                read_members(data, best),
                len(frame),
                ice_constraint.in_result(summary),
                strategies.get(name),
                [*_differences(data, summary, members), *doubts.of_result(summary), *_of_values(data, members)],
                _far_from_observations(frame.iloc[rows]) if kind == "Pareto" else _too_few(summary),
                frame.index.to_numpy()[rows],
                lineage(summary),
            )
        )
    if not found:
        raise InputError(
            f"sets: this result of {summary['command']} has no Pareto or behavioural set. Give one of calibrate, glue"
            f" or strategies that has."
        )
    favoured = summary["strategies"]["favoured"] if "strategies" in summary else None
    return sorted(found, key=lambda sets: sets.name != favoured)


def thinned_rows(count: int, most: int) -> Integers:
    """Evenly spread over so many sets."""
    return np.unique(np.linspace(0, count - 1, min(most, count)).round().astype(np.int64))


def members_from(data: StudyData, source: Any) -> tuple[Members, Any]:
    """All the sets of a result, or of a table, with their labels. What is doubtful about them is raised as warnings."""
    if isinstance(source, Result | str | os.PathLike):
        saved = open_sets(data, source, sys.maxsize)[0]
        emit_warnings([*saved.warnings, *saved.spread_warnings])
        return saved.members, saved.labels
    frame = as_frame(source)
    members = read_members(data, frame)
    emit_warnings(_of_values(data, members))
    return members, frame.index.to_numpy()


def _of_values(data: StudyData, members: Members) -> list[str]:
    known = parameters_by_name(data.network.owners)
    found = {
        f"In the sets, {name}: {doubt}": None
        for column, values in members.columns.items()
        if (name := split_column(column)[0]) and (doubt := known[name][1].doubt(values))
    }
    return [text for text in found if not any(said.endswith(text.partition(": ")[2]) for said in data.warnings_at_load)]


def _far_from_observations(pareto: pd.DataFrame) -> list[str]:
    """A Pareto front also has the sets that gain a little on discharge by giving up the glacier."""
    return [
        f"{far.sum():,} of the {len(pareto):,} Pareto sets miss the observed {what} by more than"
        f" {100 * _FAR_ERROR:.0f} %, the worst by {100 * pareto[column].max():,.0f} %. They are part of the medians and"
        " the ranges. For sets that all fit the glacier, calibrate with `calibrate.sets: 128`."
        for column, what in (("mass_balance_error", "mass balance"), ("area_error", "glacier area"))
        if column in pareto and (far := pareto[column] > _FAR_ERROR).any()
    ]


def _too_few(summary: Summary) -> list[str]:
    if "glue" not in summary or summary["glue"]["large_enough"]:
        return []
    return [
        f"GLUE's sample was too small, so the intervals over its {summary['glue']['behavioural']:,} behavioural sets"
        " are rough. Run `glue` again with more `glue.samples`."
    ]


def _section(study: Mapping[str, Any], owner: str) -> dict[str, Any]:
    site, _, component = owner.rpartition(".")
    return ((study.get("network", {}).get(site) or {}) if site else study).get(component) or {}


def _differences(data: StudyData, summary: Summary, members: Members) -> list[str]:
    """Sets only fit the model that they were found for."""
    then, now = summary["study"], resolved_study(data)
    differing = [key for key in ("model", "step") if then.get(key) != now.get(key)]
    varied = {split_column(column)[0] for column in members.columns}
    for name in (owner.name for owner in data.network.owners):
        old, new = (_section(study, name) for study in (then, now))
        # A key that the sets' study lacks may be newer than they are. Its default then keeps the model as it was.
        keys = [key for key in new | old if key not in OF_STRUCTURE and (key in old or f"{name}.{key}" in data.given)]
        differing += [f"{name}.{key}" for key in keys if old.get(key) != new.get(key) and f"{name}.{key}" not in varied]
    if not differing:
        return []
    return [f"The sets were found with other values of {', '.join(differing)}, and may not fit this study."]
