"""One basin of a batch: in this process, in another on this computer, or on a cluster's worker."""

import inspect
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from headwater._results.result import Result
from headwater._results.stored import DAMAGE, check_not_made_from, lineage, read_summary
from headwater._runtime.locks import reserved_folder
from headwater._runtime.output_folder import CHECKPOINT, presentation_in, staged
from headwater._study.basin_origins import Origins
from headwater._study.data import StudyData
from headwater._study.reading import read_study
from headwater._study.study import Study
from headwater._summaries.run import Row
from headwater._workflows.attribute.attribute import attribute
from headwater._workflows.batch.comparison import row_of
from headwater._workflows.calibrate.calibrate import calibrate
from headwater._workflows.climate.project import project
from headwater._workflows.forecast.forecast import forecast
from headwater._workflows.forecast.hindcast import hindcast
from headwater._workflows.forecast.history import with_state
from headwater._workflows.glue.glue import glue
from headwater._workflows.glue.strategies import strategies
from headwater._workflows.run import run
from headwater._workflows.sensitivity import sensitivity
from headwater_core.base.diagnostics import ClusterError, HeadwaterWarning, InputError
from headwater_core.base.files import file_digest
from headwater_core.base.source_digest import source_digest

COMMANDS: dict[str, Callable[..., Result]] = {
    each.__name__: each
    for each in (run, glue, strategies, sensitivity, calibrate, attribute, project, forecast, hindcast)
}


def takes(command: str, argument: str) -> bool:
    return argument in inspect.signature(COMMANDS[command]).parameters


class Basin(NamedTuple):
    """A study, and what to do with it."""

    study: Path
    folder: Path
    command: str
    seed: int | None
    threads: int | None
    resume: bool
    report: bool
    allow_external: bool
    origins: Origins | None = None
    """Where its keys were written, if it was made from a table."""
    sets: Path | None = None
    date: str | None = None

    def load(self) -> StudyData:
        try:
            data = read_study(self.study, self.allow_external, quiet=True)
        except InputError as error:
            raise self.cited(error) from None
        check_not_made_from(self.folder, data.log.digests)
        return data

    def cited(self, error: InputError) -> InputError:
        return self.origins.cite(error, self.study) if self.origins else error

    def compute(self, data: StudyData, **options: Any) -> Result:
        """Each command gets those of the `options` that it takes."""
        options |= {"seed": self.seed, "sets": self.sets, "date": self.date, "state": with_state(self.folder)}
        options |= {} if self.command == "run" else {"threads": self.threads, "quiet": True}
        arguments = {name: value for name, value in options.items() if takes(self.command, name)}
        with warnings.catch_warnings(action="ignore", category=HeadwaterWarning):  # they are in its summary
            try:
                return COMMANDS[self.command](Study(data), **arguments)
            except InputError as error:
                raise self.cited(error) from None

    def finished(self, data: StudyData) -> Row | None:
        """If it may resume, and its folder has this command's result on these very files and by this very code."""
        if not self.resume or self.command == "forecast":  # which is quick, and may be of another day by now
            return None
        try:
            summary = read_summary(self.folder)
            digests, sets = summary["input_sha256"], lineage(read_summary(self.sets)) if self.sets else {}
            is_same = sets.items() <= digests.items()
            is_same &= all(file_digest(self.study.parent / name) == digests[name] for name in digests.keys() - sets)
            is_same &= set(data.log.digests.values()) <= set(digests.values())
        except DAMAGE:
            return None
        seed = self.seed if self.seed is not None and takes(self.command, "seed") else data.config.seed
        is_same &= (summary["command"], summary["seed"]) == (self.command, seed)
        is_same &= summary.get("code_sha256") == source_digest(*data.packages)
        files = (self.folder / f"{name}.{kind}" for name in summary["tables"] for kind in ("csv", "nc"))
        return row_of(summary) if is_same and all(map(Path.is_file, files)) else None


def failed(error: Exception) -> Row:
    problem = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return {"name": "", "status": "failed", "problem": problem}


def run_here(basin: Basin, scheduler: Any = None) -> Row:
    """A `scheduler` takes the basin's members."""
    checkpoint = basin.folder / CHECKPOINT
    options = {"checkpoint": checkpoint, "resume": basin.resume} | ({"scheduler": scheduler} if scheduler else {})
    try:
        with reserved_folder(basin.folder):
            data = basin.load()
            if row := basin.finished(data):
                return row
            result = basin.compute(data, **options)
            result.save(basin.folder, report=basin.report)
            checkpoint.unlink(missing_ok=True)
    except ClusterError:
        raise
    except Exception as error:  # whatever it is, the other basins go on
        return failed(error)
    return row_of(result.summary)


def run_on_worker(task: tuple[Basin, StudyData]) -> tuple[Row, dict[str, bytes]]:
    """Its row and its files, by their paths within its folder. The worker needs none of the user's files."""
    basin, data = task
    try:
        result = basin.compute(data)
        with tempfile.TemporaryDirectory() as scratch:
            result._save_data(Path(scratch), destination=basin.folder)
            result._save_report(Path(scratch), basin.report)
            paths = (path for path in Path(scratch).rglob("*") if path.is_file())
            return row_of(result.summary), {path.relative_to(scratch).as_posix(): path.read_bytes() for path in paths}
    except Exception as error:  # whatever it is, the other basins go on
        return failed(error), {}


def store(basin: Basin, inputs: list[Path], files: dict[str, bytes]) -> None:
    with reserved_folder(basin.folder), staged(basin.folder, inputs, outdated=presentation_in(basin.folder)) as stage:
        for name, content in files.items():
            (stage / name).parent.mkdir(parents=True, exist_ok=True)
            (stage / name).write_bytes(content)
