"""The calibrated basins of a batch, and those that cannot serve as donors."""

import os
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from headwater._engine.workers import Workers
from headwater._ensemble.evaluation import Evaluator
from headwater._results.result import Result
from headwater._results.stored import DAMAGE, lineage, read_summary
from headwater._runtime.output_folder import LAST_FILE
from headwater._runtime.progress import progress_bar
from headwater._study.data import StudyData
from headwater._study.keys.documents import CALIBRATED_FILE
from headwater._study.ungauged import read_uncalibrated
from headwater._summaries.run import Row
from headwater._summaries.summary import Summary
from headwater._workflows.transfer.likeness import Basin
from headwater._workflows.transfer.sets import ParameterSet, set_of
from headwater_core.base.diagnostics import InputError, listed
from headwater_core.component.members import Members, split_column

_LEAST_NSE = 0.5
_SAME_NSE = 0.01
_REMEDY = "Give the folder that `headwater batch calibrate` wrote."


@dataclass(frozen=True, eq=False)
class Donor(Basin):
    """Its `data` have none of its calibrated values, so that it can stand for a basin without a gauge."""

    folder: str
    parameters: ParameterSet
    nse: float
    """In calibration."""


@dataclass
class Batch:
    donors: list[Donor] = field(default_factory=list)
    poor: list[Donor] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)
    """Why, by folder."""
    lineage: dict[str, str] = field(default_factory=dict)


def read_batch(source: Result | str | os.PathLike[str], target: StudyData, quiet: bool) -> Batch:
    if not isinstance(source, Result | str | os.PathLike):
        raise TypeError(f"Expected a Result of `batch`, or its folder, got {type(source).__name__}.")
    home = source._folder if isinstance(source, Result) else Path(source)
    if home is None or not home.is_dir():
        raise InputError(f"donors: {'this result is no batch' if home is None else f'{home} is no folder'}. {_REMEDY}")
    batch, rows = Batch(), _rows(home, source.summary if isinstance(source, Result) else None)
    with progress_bar("Reading the donors", len(rows), quiet) as advance:
        for row in rows:
            try:
                _add(batch, home, row, target)
            except InputError as error:
                batch.left_out[row["folder"]] = error.problems[0]
            advance(1)
    if not batch.donors and not batch.poor:
        reasons = [f"{name}: {reason}" for name, reason in batch.left_out.items()]
        raise InputError([f"donors: no basin in {home} can serve this study.", *reasons[:5]])
    return batch


def _rows(home: Path, summary: Summary | None) -> list[Row]:
    """A batch that was never saved, or was interrupted, has its basins' folders and no list of them."""
    try:
        summary = summary or (read_summary(home) if (home / LAST_FILE).exists() else None)
    except DAMAGE as error:
        raise InputError(f"donors: {home / LAST_FILE} is damaged ({error}). Restore it, or delete it.") from None
    if summary is None:
        rows = [{"folder": path.parent.name} for path in sorted(home.glob(f"*/{LAST_FILE}"))]
        if not rows:
            raise InputError(f"donors: {home} holds no results. {_REMEDY}")
        return rows
    command = f"batch {summary['study']['command']}" if "batch" in summary else summary["command"]
    if command != "batch calibrate":
        raise InputError(f"donors: {home} is a result of `{command}`. {_REMEDY}")
    return summary["batch"]["basins"]


def _add(batch: Batch, home: Path, row: Row, target: StudyData) -> None:
    """Raises InputError with the reason why the basin cannot serve."""
    name = row["folder"]
    if row.get("status") == "failed":
        raise InputError("its calibration failed.")
    try:  # only while the summary is read, since any later error is our own
        summary = read_summary(home / name)
        batch.lineage |= {f"{key}/{name}": digest for key, digest in lineage(summary).items()}
        if "calibrate" not in summary:
            raise InputError(f"it is a result of `{summary['command']}`, and no calibration.")
        if "network" in summary:
            raise InputError("it is a network, whose set belongs to no one gauge.")
        values = {column: np.array([float(value)]) for column, value in summary["calibrate"]["parameters"].items()}
        then, years = float(summary["scores"]["calibration"]["nse"]), list(summary["periods"]["calibration"])
    except InputError:
        raise
    except DAMAGE as error:
        raise InputError(f"its result is missing or damaged ({error}).") from None
    fitted = Members(1, values)
    data = _study_of(home / name, row, summary, [split_column(column)[0] for column in fitted.columns])
    if _model(data) != _model(target):
        raise InputError(f"its model is {_model(data)}, and this study's is {_model(target)}.")
    # This finds changed files and changed code alike, and lets a record grow.
    steps = np.isin(data.periods.water_year, years) & data.periods.eligible
    now = Evaluator(data, {"calibration": steps})(fitted, Workers(1)).get("nse", [np.nan])[0]
    if not abs(now - then) <= _SAME_NSE:
        raise InputError(
            f"its set now has an NSE of {now:.2f}, and had {then:.2f}: its files or the model have changed. Calibrate"
            " it again."
        )
    donor = Donor(data, name, set_of(data, fitted), then)
    (batch.donors if then >= _LEAST_NSE else batch.poor).append(donor)
    if then < _LEAST_NSE:
        batch.left_out[name] = f"its calibration NSE of {then:.2f} is below {_LEAST_NSE}."


def _study_of(folder: Path, row: Row, summary: Summary, calibrated: list[str]) -> StudyData:
    try:
        return read_uncalibrated(folder / CALIBRATED_FILE, calibrated)
    except InputError as error:
        problem = error.problems[0]
    if "study" in row:  # a batch that was moved alone has its files where its studies once were
        with suppress(InputError):
            return read_uncalibrated(Path(row["study"]), calibrated, summary["study"])
    raise InputError(
        f"its study cannot be read. Put its files back, or mend the paths in {folder / CALIBRATED_FILE}. {problem}"
    )


def _model(data: StudyData) -> str:
    return f"{listed(node.spec.name for node in data.network)} by {data.clock.step}"
