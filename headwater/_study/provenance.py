"""What every summary says of where it came from."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from headwater._study.data import StudyData
from headwater._study.describe import describe
from headwater._study.keys.documents import StudyFile
from headwater._summaries.run import NodeSummary
from headwater._summaries.summary import RESULT_FORMAT, Head, ScoredYears
from headwater_core import __version__
from headwater_core.base.clock import years_later
from headwater_core.base.files import ReadLog
from headwater_core.base.source_digest import source_digest
from headwater_core.component.model import Node
from headwater_core.inputs.study_file import STUDY_FORMAT
from headwater_core.schema.river import INFLOW


def resolved_study(data: StudyData, seed: int | None = None) -> dict[str, Any]:
    """The study with every default filled in. As YAML beside the original, it gives the same results."""
    config, clock = data.config, data.clock
    written = config.root.data
    study = {
        **written,
        "format": STUDY_FORMAT,
        "name": config.name,
        "model": written.get("model") or config.model or None,
        "start": str(clock.start),
        "end": str(clock.end),
        "step": clock.step,
        "warm_up_years": config.warm_up_years,
        "seed": config.seed if seed is None else seed,
        "basin": {**(written.get("basin") or {}), "water_year_start": config.water_year_start},
        "ranges": {each.name: each.as_written() for each in data.ranges},
        "glue": data.glue.as_written() | data.sub_periods.as_written(),
        "strategies": data.strategies.as_written(),
        "sensitivity": data.sensitivity.as_written(),
        "calibrate": data.calibration.as_written(),
        "attribute": data.attribution.as_written(),
    }
    if priors := data.priors.as_written(data.ranges):
        study["priors"] = priors
    for nodes in zip(*data.network.sub_basins.values(), strict=True):
        if not nodes[0].is_external:
            study[nodes[0].spec.name] = _shared_values(nodes, written.get(nodes[0].spec.name) or {})
    return study


def _shared_values(nodes: Sequence[Node], written: Mapping[str, Any]) -> dict[str, Any]:
    """Of one component, in each sub-basin. A value on which they differ is left as it was written."""
    found: dict[str, list[Any]] = {}
    for own in (node.kernel_inputs for node in nodes):
        values = {name: value.as_written() for name, value in own.parameters.items()} | own.options
        for name in values.keys() - own.inactive_parameters.keys() - own.own_parameters:
            found.setdefault(name, []).append(values[name])
    agreed = {name: each[0] if each.count(each[0]) == len(each) else written.get(name) for name, each in found.items()}
    names = (*nodes[0].kernel_inputs.parameters, *nodes[0].kernel_inputs.options)
    return {name: agreed[name] for name in names if agreed.get(name) is not None}


def river_plan(data: StudyData) -> dict[str, NodeSummary]:
    """What every result says of a network, and a report draws."""
    gauges = [each for each in data.gauges if each.record]
    return {
        site.name: {
            "to": site.to or None,
            "structure": site.structure or None,
            "diverts_to": site.diverts_to or None,
            "area_km2": site.area_km2,
            "catchment_km2": site.catchment_km2,
            "has_inflow": INFLOW in site.river.flows,
            "observed": [each.kind for each in gauges if each.site == site.name],
            "validation_only": any(not each.is_fitted for each in gauges if each.site == site.name),
        }
        for site in data.sites
    }


def study_file(data: StudyData, keys: Mapping[str, Any], name: str, comment: str) -> StudyFile:
    """A study with these keys, which finds this study's files and tables wherever it is saved."""
    return StudyFile.of(data.config.root.document, keys, name, comment)


class Provenance(NamedTuple):
    head: Head
    inputs: tuple[Path, ...]
    """The files that were read, which a result may never replace."""
    already_warned: tuple[str, ...] = ()
    first_warnings: tuple[str, ...] = ()
    river: Mapping[str, NodeSummary] = {}


def study_provenance(data: StudyData, command: str, seed: int | None = None) -> Provenance:
    config, document = data.config, data.config.root.document
    study = resolved_study(data, seed)
    periods: ScoredYears = {"scored_from": str(years_later(data.clock.start, config.warm_up_years))}
    for period in ("calibration", "validation"):
        if period in data.periods.steps:
            periods[period] = data.periods.years(period)
    head = _head(command, document, document.path.parent, study, data.packages)
    head |= {"name": config.name, "synthetic": config.synthetic, "seed": study["seed"], "periods": periods}
    latitude, longitude = config.place.centre or (config.latitude, None)
    head["place"] = {"latitude": latitude, "longitude": longitude}
    head["notes"] = [*describe(data), *head["notes"]]
    return Provenance(head, tuple(document.digests), data.warnings_at_load, data.stray_water, river_plan(data))


def files_provenance(
    command: str, log: ReadLog, arguments: Mapping[str, Any], dates: "pd.Index[Any] | None" = None
) -> Provenance:
    """For a command that works on files, with no study. Its arguments stand in for one."""
    given = {key: value for key, value in arguments.items() if value is not None}
    if dates is not None:
        given |= {"start": f"{dates.min():%Y-%m-%d}", "end": f"{dates.max():%Y-%m-%d}"}
    return Provenance(_head(command, log, Path.cwd(), given, ["headwater"]), tuple(log.digests))


def _head(command: str, log: ReadLog, folder: Path, study: dict[str, Any], packages: Sequence[str]) -> Head:
    return {
        "format": RESULT_FORMAT,
        "headwater_version": __version__,
        "code_sha256": source_digest(*packages),
        "command": command,
        "name": ", ".join(path.name for path in list(log.digests)[:3]),
        "synthetic": False,
        "seed": 0,
        "warnings": list(log.diagnostics.warnings),
        "notes": list(log.diagnostics.notes),
        "study": study,
        "input_sha256": {_label(path, folder): digest for path, digest in log.digests.items()},
    }


def _label(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()
