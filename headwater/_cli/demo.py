"""`headwater demo`: the workflows on the built-in examples."""

from collections.abc import Iterator
from pathlib import Path

from headwater._cli import terminal
from headwater._cli.invocation import Output
from headwater._examples import write_example
from headwater._report.page import render_index
from headwater._results.result import Result
from headwater._runtime.output_folder import check_writable, staged
from headwater._study.study import load
from headwater._workflows.attribute.attribute import attribute
from headwater._workflows.calibrate.calibrate import calibrate
from headwater._workflows.climate.project import project
from headwater._workflows.forecast.forecast import forecast
from headwater._workflows.glue.glue import glue

_BRIEFLY: dict[str, dict[str, int]] = {  # as written, the studies would take twice as long
    "mountain": {"calibrate.evaluations": 12_000, "calibrate.sets": 32},
    "yurungkash": {"glue.samples": 10_000},
    "kumalak": {"glue.samples": 8000},
}


def run_demo(folder: Path, seed: int | None, threads: int | None, quiet: bool) -> Path:
    """Each result is in a folder of its own, and each example's study under its `inputs`. Returns the index."""
    check_writable(folder)
    reports = []
    for name, question, result in _results(folder, seed, threads, quiet):
        Output(folder / name, quiet).save(result)
        if not quiet:  # the tables and warnings of seven reports would bury the findings
            terminal.say(f"\n{question}", "bold")
            terminal.say_finding(result.summary)
        reports.append((question, f"{name}/report.html", result.summary))
    with staged(folder) as stage:
        (stage / "index.html").write_text(render_index("Headwater demo", reports), encoding="utf-8")
    return folder / "index.html"


def _results(folder: Path, seed: int | None, threads: int | None, quiet: bool) -> Iterator[tuple[str, str, Result]]:
    mountain, yurungkash, kumalak = (
        load(write_example(name, folder / name / "inputs")).replace(changes) for name, changes in _BRIEFLY.items()
    )
    fit = calibrate(mountain, seed=seed, threads=threads, quiet=quiet)
    yield "mountain", "How much water comes?", fit
    sources = attribute(mountain, sets=fit, threads=threads, quiet=quiet)
    yield "mountain-attribution", "Where does it come from?", sources
    outlook = forecast(mountain, sets=fit, date="2012-04-01", seed=seed, threads=threads, quiet=quiet)
    yield "mountain-forecast", "What comes next season?", outlook
    future = project(mountain, sets=fit, temperature_c=2, seed=seed, threads=threads, quiet=quiet)
    yield "mountain-projection", "What comes in a climate that is 2 °C warmer?", future

    yield "yurungkash", "GLUE with the Snowmelt Runoff Model", glue(yurungkash, seed=seed, threads=threads, quiet=quiet)
    sample = glue(kumalak, seed=seed, threads=threads, quiet=quiet)
    yield "kumalak", "GLUE with the glacier model and SIXPAR", sample
    causes = attribute(kumalak, sets=sample, threads=threads, quiet=quiet)
    yield "kumalak-attribution", "The causes of a trend in runoff", causes
