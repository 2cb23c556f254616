"""How a workflow puts its result together: each step returns a part, and none changes another's."""

import math
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from headwater._results.result import FileContent, Result
from headwater._runtime.result_table import ResultTable
from headwater._study.provenance import Provenance
from headwater._summaries.summary import Entries
from headwater_core.base.diagnostics import HeadwaterWarning

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True)
class Part:
    entries: Entries = field(default_factory=Entries)
    """For the summary."""
    tables: Mapping[str, ResultTable] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()
    files: Mapping[str, FileContent] = field(default_factory=dict)
    """Other files, by their path within the result."""
    first_warnings: Sequence[str] = ()
    """Those that a reader must meet before any other."""
    maps: "xr.Dataset | None" = None
    lineage: Mapping[str, str] = field(default_factory=dict)
    """That of the saved sets that it used."""


def merged(*parts: Part) -> Part:
    """A later part's entry or table replaces an earlier one of its name. No warning or note is repeated."""
    entries = Entries()
    for part in parts:
        entries.update(part.entries)
    return Part(
        entries,
        {name: table for part in parts for name, table in part.tables.items()},
        list(dict.fromkeys(text for part in parts for text in part.warnings)),
        list(dict.fromkeys(text for part in parts for text in part.notes)),
        {name: text for part in parts for name, text in part.files.items()},
        [text for part in parts for text in part.first_warnings],
        next((part.maps for part in parts if part.maps is not None), None),
        {name: digest for part in parts for name, digest in part.lineage.items()},
    )


def make_result(provenance: Provenance, *parts: Part) -> Result:
    """Call this from the public function. It raises the warnings that `load` has not raised already."""
    head = provenance.head
    first = [*provenance.first_warnings, *merged(*parts).first_warnings]
    whole = merged(Part(warnings=[*first, *head["warnings"]], notes=head["notes"]), *parts)
    for text in whole.warnings:
        if text not in provenance.already_warned:
            warnings.warn(text, HeadwaterWarning, stacklevel=3)
    summary = {**head, "warnings": whole.warnings, "notes": whole.notes, **whole.entries}
    if provenance.river:
        summary.setdefault("network", provenance.river)
    summary["input_sha256"] = {**head["input_sha256"], **whole.lineage}
    summary |= {"tables": list(whole.tables), "files": list(whole.files)}
    if whole.maps is not None:
        summary["maps"] = [name for name, layer in whole.maps.items() if "x" in layer.dims]
    summary |= {key: summary.pop(key) for key in ("study", "input_sha256")}  # they are long, so they come last
    return Result(_as_json(summary), whole.tables, whole.files, provenance.inputs, whole.maps)


def _as_json(value: Any) -> Any:
    """Plain values, with None for a number that is undefined."""
    if isinstance(value, Mapping):
        return {str(key): _as_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_as_json(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
