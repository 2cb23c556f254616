"""What a workflow returns, and how it is stored."""

import json
import os
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd

from headwater._results.stored import DAMAGE, check_network_unedited, check_not_made_from, read_summary
from headwater._runtime.locks import reserved_folder
from headwater._runtime.map_file import MAP_FILE, read_maps, write_maps
from headwater._runtime.output_folder import (
    FIGURE_FOLDER,
    LAST_FILE,
    REPORT_FILE,
    FigureFormat,
    check_figure_format,
    presentation_in,
    staged,
)
from headwater._runtime.result_table import ResultTable, as_dataset, read_netcdf, write_csv, write_netcdf
from headwater._study.keys.documents import CALIBRATED_COMMENT, CALIBRATED_FILE, StudyFile
from headwater._summaries.summary import RESULT_FORMAT, Summary
from headwater_core.base.diagnostics import InputError, show, suggest

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from headwater._report.figures.catalogue import Figures

FileContent: TypeAlias = str | bytes | StudyFile
_ON_DISK = threading.RLock()  # threads take turns to save and to open, so that none meets half a result


class Result:
    """The summary, tables and figures that a workflow gives.

    Workflows such as `run` and `calibrate` make one, and so does `open_result`; the constructor is private. In a
    notebook, it shows its finding, its warnings and its main numbers.

    Attributes
    ----------
    summary : dict
        The contents of ``summary.json``: the scores, the warnings, the study and more.
    maps : xarray.Dataset or None
        The maps of snow and ice, for a run on a raster.

    Examples
    --------
    >>> result = headwater.run(headwater.load("mountain/study.yaml"))
    >>> list(result.summary["scores"])
    ['calibration', 'validation']
    >>> result.series.index[0]
    Timestamp('2000-10-01 00:00:00')
    """

    def __init__(
        self,
        summary: Summary,
        tables: Mapping[str, ResultTable],
        texts: Mapping[str, FileContent] | None = None,
        inputs: tuple[Path, ...] = (),
        maps: "xr.Dataset | None" = None,
    ) -> None:
        self.summary = summary
        self.maps = maps
        self._tables = dict(tables)
        self._files = dict(texts or {})
        self._inputs = tuple(path.absolute() for path in inputs)
        self._folder: Path | None = None  # where a batch has its basins

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by the name of its file."""
        return {name: table.frame for name, table in self._tables.items()}

    @property
    def series(self) -> pd.DataFrame:
        """The table with a row for each time step, indexed by date."""
        return self._frame("series")

    @property
    def members(self) -> pd.DataFrame:
        """The table with a row for each parameter set that GLUE sampled, or that a calibration finds plausible."""
        return self._frame("members")

    @property
    def figure_names(self) -> list[str]:
        """The names of the report's figures, for `plot`."""
        return self._figures().names

    def _frame(self, name: str) -> pd.DataFrame:
        if name not in self._tables:
            raise AttributeError(
                f"A result of {self.summary['command']} has no {name}. It has: {', '.join(self._tables)}."
            )
        return self._tables[name].frame

    def _figures(self) -> "Figures":
        from headwater._report.figures.catalogue import Figures  # matplotlib is slow to import

        return Figures(self.summary, self.tables, self.maps)

    def plot(self, name: str | None = None, ax: "Axes | Sequence[Axes] | None" = None) -> "Figure":
        """Draw one of the report's figures, in your own matplotlib style.

        Parameters
        ----------
        name : str, optional
            One of `figure_names`. The default is the first.
        ax : matplotlib.axes.Axes or a sequence of them, optional
            Where to draw. Give as many axes as the figure has panels. On a single one, ``"hydrograph"`` and
            ``"seasonal_cycle"`` draw their panel of discharge alone.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure, or the one that holds `ax`. A new figure is unknown to pyplot: to open a window with
            ``plt.show()``, give `ax`.

        Raises
        ------
        InputError
            If there is no such figure, or the number of axes does not fit it.

        Examples
        --------
        >>> result = headwater.run(headwater.load("mountain/study.yaml"))
        >>> result.figure_names[:3]
        ['hydrograph', 'seasonal_cycle', 'flow_duration']
        >>> result.plot("hydrograph").savefig("hydrograph.pdf")

        >>> import matplotlib.pyplot as plt
        >>> figure, (left, right) = plt.subplots(1, 2)
        >>> result.plot("seasonal_cycle", ax=left) is result.plot("flow_duration", ax=right) is figure
        True
        """
        from matplotlib.axes import Axes

        axes = [] if ax is None else list(np.ravel(np.array(ax, object)))
        if not all(isinstance(each, Axes) for each in axes):
            raise TypeError(f"Expected matplotlib axes for `ax`, got {show(ax)}.")
        figures = self._figures()
        return figures.draw(next(iter(figures.names), "") if name is None else name, axes, users_style=True).figure

    def to_xarray(self, table: str | None = None) -> "xr.Dataset":
        """Give a table as a Dataset, with the units and the description of each column.

        Parameters
        ----------
        table : str, optional
            One of `tables`. The default is ``"series"`` if the result has it, and otherwise its first table.

        Returns
        -------
        xarray.Dataset
            A copy, with the names and attributes of the table's NetCDF file. Dates are the dimension ``time``.

        Examples
        --------
        >>> series = headwater.run(headwater.load("mountain/study.yaml")).to_xarray()
        >>> series["discharge_m3s"].dims, series["discharge_m3s"].attrs["units"]
        (('time',), 'm3 s-1')
        """
        name = table if table is not None else "series" if "series" in self._tables else next(iter(self._tables))
        if name not in self._tables:
            raise InputError(
                f"This result of {self.summary['command']} has no table {show(name)}. {suggest(name, self._tables)}"
            )
        summary = self.summary
        return as_dataset(
            self._tables[name], self._attributes(), summary.get("place", {}), summary["study"].get("step")
        )

    def save(self, folder: str | os.PathLike[str], *, report: bool = True, figures: FigureFormat | None = None) -> None:
        """Write the summary, each table as CSV and NetCDF, and the report.

        An earlier result in the folder is replaced, unless this one was made from it. An input of the study never is.
        The report and the figures are drawn last. If that fails, the error is raised and the rest stays saved.

        Parameters
        ----------
        folder : str or path
            Where to write. It is made if it does not exist.
        report : bool, default True
            Whether to write ``report.html``.
        figures : {"svg", "pdf", "png"}, optional
            Also write each figure as a file of this format, in the subfolder ``figures``.

        Raises
        ------
        InputError
            If the folder cannot be written to, another command is writing to it, or it holds an input that would be
            replaced.

        Examples
        --------
        >>> result = headwater.run(headwater.load("mountain/study.yaml"))
        >>> result.save("out", report=False, figures="svg")
        >>> Path("out/series.csv").exists(), Path("out/figures/hydrograph.svg").exists()
        (True, True)
        """
        check_figure_format(figures)
        with _ON_DISK, reserved_folder(Path(folder)):
            self._save_data(Path(folder))
            try:
                self._save_report(Path(folder), report, figures)
            except Exception as error:
                error.add_note(f"Only the report and its figures are missing. The rest is saved in {folder}.")
                raise

    def _attributes(self) -> dict[str, Any]:
        summary = self.summary
        return {
            "title": f"{summary['name']} (synthetic data)" if summary["synthetic"] else summary["name"],
            "source": f"Headwater {summary['headwater_version']}, {summary['command']}",
            "history": f"headwater {summary['command']}",  # with no time, so that equal results give equal files
            "headwater_format": RESULT_FORMAT,
            "seed": summary["seed"],
            "study": json.dumps(summary["study"]),
            "input_sha256": json.dumps(summary["input_sha256"]),
        }

    def _save_data(self, folder: Path, destination: Path | None = None) -> list[Path]:
        """Returns the files, relative to the folder. `destination` is where they will be moved to, if elsewhere."""
        summary, attributes = self.summary, self._attributes()
        check_not_made_from(folder, self._inputs, summary["input_sha256"].values())
        check_network_unedited(folder, summary)
        files = {**self._files, LAST_FILE: json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False) + "\n"}
        for name, content in files.items():
            if isinstance(content, StudyFile):
                content.check_replaces_no_others((destination or folder) / name)
        with staged(folder, self._inputs, summary["input_sha256"].values(), presentation_in(folder)) as stage:
            for name, table in self._tables.items():
                with (stage / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
                    write_csv(table, file)
                write_netcdf(
                    table, stage / f"{name}.nc", attributes, summary.get("place", {}), summary["study"].get("step")
                )
            if self.maps is not None:
                write_maps(self.maps, stage / MAP_FILE, attributes)
            _write(
                stage,
                {
                    name: each.text(destination or folder) if isinstance(each, StudyFile) else each
                    for name, each in files.items()
                },
            )
            return sorted(path.relative_to(stage) for path in stage.rglob("*") if path.is_file())

    def _save_report(self, folder: Path, report: bool = True, figure_format: str | None = None) -> list[Path]:
        if not report and not figure_format:
            return []
        from headwater._report.canvas import as_file, settings
        from headwater._report.page import render

        figures = self._figures()
        with settings(users_style=False):
            drawn = {name: figures.draw(name) for name in figures.names}
            files: dict[str, str | bytes] = {REPORT_FILE: render(self.summary, self.tables, drawn)} if report else {}
            for name, each in drawn.items() if figure_format else ():
                files[f"{FIGURE_FOLDER}/{name}.{figure_format}"] = as_file(each.figure, str(figure_format))
        with staged(folder, self._inputs) as stage:
            _write(stage, files)
        return list(map(Path, files))

    def __repr__(self) -> str:
        return f"<Result of {self.summary['command']} on {self.summary['name']!r}: {', '.join(self._tables)}>"

    def __str__(self) -> str:
        from headwater._report.text_summary import summary_text

        return summary_text(self.summary)

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        from headwater._report.page import render_for_notebook

        return render_for_notebook(self.summary, self.figure_names)


def _write(folder: Path, files: Mapping[str, str | bytes]) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)


def open_result(folder: str | os.PathLike[str]) -> Result:
    """Read a result that `Result.save` or a command wrote.

    Parameters
    ----------
    folder : str or path
        The folder that holds ``summary.json``.

    Returns
    -------
    Result
        The same summary and tables, at full precision.

    Raises
    ------
    InputError
        If a file is missing or damaged, or the result is from a newer format.

    Examples
    --------
    >>> result = headwater.run(headwater.load("mountain/study.yaml"))
    >>> result.save("out", report=False)
    >>> headwater.open_result("out").series.equals(result.series)
    True
    """
    with _ON_DISK:
        return _read(Path(folder))


def _read(folder: Path) -> Result:
    path = folder / LAST_FILE
    try:
        first_seen, summary = path.read_bytes(), read_summary(folder)
        tables, contents = {}, {}
        for name in summary["tables"]:
            path = _inside(folder, f"{name}.nc")
            tables[name] = read_netcdf(path)
        for name in summary["files"]:
            path = _inside(folder, name)
            contents[name] = path.read_bytes()
        files: dict[str, FileContent] = dict(contents)
        if contents.pop(CALIBRATED_FILE, None) is not None:  # the other files of a calibration are its study's tables
            files[CALIBRATED_FILE] = StudyFile.read(path := folder / CALIBRATED_FILE, contents, CALIBRATED_COMMENT)
        maps = read_maps(path := folder / MAP_FILE) if summary.get("maps") else None
        if (path := folder / LAST_FILE).read_bytes() != first_seen:
            raise InputError(f"Another command replaced the result in {folder} while it was read. Try again.")
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Give a folder that holds a whole Headwater result.") from None
    except DAMAGE as error:
        raise InputError(f"{path} is damaged or is not Headwater's ({error}). Restore it, or run again.") from None
    result = Result(summary, tables, files, maps=maps)
    result._folder = folder.absolute()
    return result


def _inside(folder: Path, name: str) -> Path:
    """The names come from a file, and `save` writes them again."""
    if Path(name).is_absolute() or ".." in Path(name).parts:
        raise ValueError(f"'{name}' is outside the result")
    return folder / name
