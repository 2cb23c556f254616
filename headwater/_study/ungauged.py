"""Studies with what their gauges have taught taken out: a target without its discharge, a donor without its fit."""

import dataclasses
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from headwater._study.data import StudyData
from headwater._study.keys.documents import changed_document, document_of
from headwater._study.keys.editing import changed
from headwater._study.keys.paths import moved
from headwater._study.reading import read_study
from headwater_core.base.diagnostics import InputError
from headwater_core.inputs.study_file import read_study_file

# A donor needs none of these, and they may name files that are gone.
_UNUSED = ("ranges", "priors", "glue", "strategies", "sensitivity", "calibrate", "climate", "project", "forecast")


def set_up_without_gauge(data: StudyData) -> StudyData:
    """A component may take its start or a parameter from the observed discharge. Here that is kept for scores alone."""
    if data.inputs.discharge is None:
        return data
    try:
        blind = read_study(changed_document(data.config.root.document, {"observed.discharge": None}), quiet=True)
    except InputError as error:
        reason = "transfer only scores the observed discharge, so the study must be able to run without it."
        raise InputError([f"{data.where('observed', 'discharge')}: {reason}", *error.problems]) from None
    return dataclasses.replace(data, network=blind.network)


def read_uncalibrated(path: Path, calibrated: Iterable[str], keys: Mapping[str, Any] | None = None) -> StudyData:
    """The study at `path`, with the defaults of the `calibrated` parameters. `keys` stand in for the file's."""
    own = moved(read_study_file(path).data if keys is None else keys, path)
    given = own.get("observed")
    observed = {"observed": {"discharge": given.get("discharge") if isinstance(given, dict) else None}}
    return read_study(document_of(changed(own, dict.fromkeys([*_UNUSED, *calibrated]) | observed)), quiet=True)
