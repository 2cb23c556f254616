"""One command on many basins, with one table and one report that compare them."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from headwater._engine import dask
from headwater._results.parts import make_result
from headwater._results.result import Result
from headwater._results.stored import check_not_made_from
from headwater._runtime.locks import reserved_folder
from headwater._runtime.processes import answers_from
from headwater._runtime.progress import progress_bar
from headwater._runtime.threads import thread_count
from headwater._study.basin_table import BasinTable, read_basin_table
from headwater._study.keys.editing import as_yaml
from headwater._study.provenance import Provenance, files_provenance
from headwater._summaries.run import Row
from headwater._workflows.batch.basin import COMMANDS, Basin, failed, run_here, takes
from headwater._workflows.batch.cluster import rows_from_cluster
from headwater._workflows.batch.comparison import comparison
from headwater_core.base.diagnostics import InputError, plural, show
from headwater_core.base.files import ReadLog, write_whole

_STUDY_FILE = "batch_study.yaml"
_Path = str | os.PathLike[str]


def batch(
    command: str,
    studies: _Path | Sequence[_Path],
    *,
    out: _Path,
    table: _Path | None = None,
    sets: _Path | None = None,
    date: str | None = None,
    seed: int | None = None,
    threads: int | None = None,
    scheduler: Any = None,
    resume: bool = False,
    report: bool = True,
    allow_external: bool = False,
    quiet: bool = False,
) -> Result:
    """Run one command on many basins, and compare them.

    A basin that fails has its reason in the table ``basins``, and the others go on.

    Parameters
    ----------
    command : {"run", "calibrate", "glue", "strategies", "sensitivity", "attribute", "project", "forecast", "hindcast"}
        What to do with each basin.
    studies : str or path, or a sequence of them
        The study files. With `table`, one file that is the template of all.
    out : str or path
        Each basin's result is saved in a folder of its own within this one.
    table : str or path, optional
        A file with a row for each basin: its ``id``, and the keys in which it differs from the template.
    sets : str or path, optional
        The folder of an earlier batch of the same basins, whose parameter sets each basin takes.
    date : str, optional
        For ``"forecast"``: the first day, or ``"today"``.
    seed : int, optional
        The seed of the random numbers. The default is each study's.
    threads : int, optional
        How many processor cores to spread the basins over. The default is all.
    scheduler : str or distributed.Client, optional
        A Dask cluster to run on, or the address of its scheduler.
    resume : bool, default False
        Skip the basins that are finished in `out`.
    report : bool, default True
        Whether each basin gets a report of its own.
    allow_external : bool, default False
        Allow the studies to run the classes that they name under ``external``.
    quiet : bool, default False
        Show no progress bar.

    Returns
    -------
    Result
        The comparison. ``save(out)`` writes it beside the basins' folders.

    Examples
    --------
    >>> pd.DataFrame({"id": ["slow", "fast"], "glacier.ddf_snow": [3, 5]}).to_csv("basins.csv", index=False)
    >>> result = headwater.batch("run", "mountain/study.yaml", table="basins.csv", out="many", threads=1, quiet=True)
    >>> result.summary["batch"]["failed"], Path("many/fast/series.csv").exists()
    (0, True)
    """
    if command not in COMMANDS:
        raise InputError(f"{show(command)} cannot run in a batch. Use one of: {', '.join(COMMANDS)}.")
    for name, value in (("sets", sets), ("date", date)):
        if value is not None and not takes(command, name):
            raise InputError(f"{command} takes no {name}. Leave it out.")
    if sets is not None and Path(sets).resolve() == Path(out).resolve():
        raise InputError(
            f"Cannot replace the results in {out}: the new ones take their sets from them. Give another folder."
        )
    several = list(studies) if isinstance(studies, Iterable) and not isinstance(studies, str | Mapping) else [studies]
    if not all(isinstance(each, str | os.PathLike) for each in (*several, "" if table is None else table)):
        raise TypeError("A batch takes the paths of files. Write them first, with `Study.save` or `DataFrame.to_csv`.")
    given = [Path(each) for each in several]
    if not given or (table is not None and len(given) > 1):
        raise InputError(f"There are {len(given)} studies. Give one or more, or a single template with a table.")
    out, log, cores = Path(out), ReadLog(), thread_count(threads)
    with reserved_folder(out):
        check_not_made_from(out, given if table is None else [*given, Path(table)])
        described = None if table is None else read_basin_table(given[0], Path(table), log)
        files = _write_studies(described, out, log) if described else _by_folder(given)
        origins = {name: described.origins_of(name) for name in files} if described else {}
        each_has = 1 if scheduler is not None else max(1, cores // len(files))
        options = (command, seed, each_has, resume, report, allow_external)
        saved = {name: Path(sets).absolute() / name for name in files} if sets is not None else {}
        basins = {
            Basin(path.absolute(), out.absolute() / name, *options, origins.get(name), saved.get(name), date): path
            for name, path in files.items()
        }
        rows = {}
        with progress_bar(f"Running {plural(len(basins), 'basin')}", len(basins), quiet) as advance:
            for basin, row in _rows(list(basins), cores, scheduler):
                rows[basin] = {"study": str(basins[basin]), "folder": basin.folder.name, **row}
                advance(1)
    head = files_provenance("batch", log, {"command": command, "studies": given, "table": table}).head
    head |= {
        "name": f"A batch of {plural(len(rows), 'basin')}: {command}",
        "synthetic": any(row.get("synthetic") for row in rows.values()),
    }
    read = (basin.study.parent / name for basin in basins for name in rows[basin].get("inputs", ()))
    inputs = (*log.digests, *(basin.study for basin in basins), *read)
    result = make_result(Provenance(head, inputs), comparison([rows[basin] for basin in basins]))
    result._folder = out.absolute()
    return result


def _rows(basins: list[Basin], cores: int, scheduler: Any) -> Iterator[tuple[Basin, Row]]:
    if scheduler is not None:
        with dask.connected(scheduler) as client:
            # These read more files as they go, so only their members can travel.
            if basins[0].command in ("project", "forecast", "hindcast") or basins[0].sets:
                yield from ((basin, run_here(basin, client)) for basin in basins)
            else:
                yield from rows_from_cluster(client, basins)
    elif min(cores, len(basins)) == 1:
        yield from ((basin, run_here(basin)) for basin in basins)
    else:
        died = failed(InputError("Its process ended without an answer. It may have run out of memory."))
        yield from ((basin, row or died) for basin, row in answers_from(run_here, basins, cores))


def _write_studies(basins: BasinTable, out: Path, log: ReadLog) -> dict[str, Path]:
    """Each basin's study lies beside its results, where it can also be run alone."""
    texts = {name: as_yaml(basins.study_of(name, out / name)) for name in basins.rows}
    for name in texts:
        check_not_made_from(out / name, log.digests)
    for name, text in texts.items():
        write_whole(out / name / _STUDY_FILE, text)
    return {name: out / name / _STUDY_FILE for name in texts}


def _by_folder(studies: Sequence[Path]) -> dict[str, Path]:
    """Each study's folder and file name, so that it does not depend on which others are listed."""
    names: dict[str, str] = {}
    for study in studies:
        parts = study.absolute().parent.name, *([] if study.stem == "study" else [study.stem])
        name = re.sub(r"[^\w-]", "_", "-".join(parts)) or "basin"
        while name.casefold() in names:
            name += f"-{len(names) + 1}"
        names[name.casefold()] = name
    return dict(zip(names.values(), studies, strict=True))
