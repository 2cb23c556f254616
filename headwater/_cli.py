"""The command line. It parses arguments and presents results; commands import their work when they run."""

import io
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import headwater
from headwater import _terminal
from headwater._folder import check_writable

if TYPE_CHECKING:
    from headwater import Result, Study

BAD_INPUT, NO_BEHAVIOURAL_SET = 2, 3

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

StudyFile = Annotated[Path, typer.Argument(metavar="STUDY", help="The study's YAML file.", show_default=False)]
Out = Annotated[Path | None, typer.Option(help="The folder for the results.", show_default="./headwater-COMMAND")]
Seed = Annotated[int | None, typer.Option(help="The random seed.", show_default="the study's")]
Threads = Annotated[int | None, typer.Option(help="Results do not depend on it.", show_default="all cores")]
Quiet = Annotated[bool, typer.Option("--quiet", help="Print only warnings and errors.")]


def _print_version(wanted: bool) -> None:
    if wanted:
        _terminal.say(f"headwater {headwater.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", help="Print the version.", callback=_print_version)] = False,
) -> None:
    """Snow and glacier hydrology for mountain rivers. Start with `headwater demo`."""


def _show(result: "Result", folder: Path, quiet: bool) -> None:
    if not quiet:
        _terminal.say_summary(result.summary)
        _terminal.say_saved(folder, result.summary)
    _terminal.say_warnings(result.summary["warnings"])


def _work(
    command: str, study: Path, out: Path | None, quiet: bool, workflow: Callable[["Study"], "Result"]
) -> "Result":
    folder = out or Path(f"headwater-{command}")
    check_writable(folder)
    with _terminal.announcing_compilation(quiet):
        result = workflow(headwater.load(study))
    result.save(folder)
    _show(result, folder, quiet)
    return result


@app.command()
def demo(
    out: Annotated[Path, typer.Option(help="The folder for the results.")] = Path("headwater-demo"),
    seed: Seed = None,
    threads: Threads = None,
    quiet: Quiet = False,
) -> None:
    """Run GLUE on the built-in examples, whose data are synthetic."""
    from headwater._demo import run_demo

    with _terminal.announcing_compilation(quiet):
        index = run_demo(out, seed, threads, quiet, lambda result, folder: _show(result, folder, quiet))
    if not quiet:
        _terminal.say(f"\nOpen {index} in a browser.", "bold")


@app.command()
def example(
    name: Annotated[str, typer.Argument(metavar="NAME", help="yurungkash (SRM) or kumalak (glacier).")],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where study.yaml and its data go.")],
    quiet: Quiet = False,
) -> None:
    """Write a study with synthetic data, ready to edit."""
    from headwater._examples import write_example

    with _terminal.announcing_compilation(quiet):
        study = write_example(name, folder)
    if not quiet:
        _terminal.say(f"Wrote {study} and its synthetic data. Next: headwater glue {study} --out {folder / 'out'}")


@app.command()
def check(
    study: StudyFile,
    out: Annotated[Path | None, typer.Option(help="A folder for a report with a plot of the inputs.")] = None,
    quiet: Quiet = False,
) -> None:
    """Read a study and its files; say what was understood, and every problem found."""
    from headwater._check import check as check_study

    result = check_study(headwater.load(study))
    if out:
        result.save(out)
    if not quiet:
        _terminal.say_summary(result.summary)
        for note in result.summary["notes"]:
            _terminal.say(f"- {note}")
        _terminal.say("No problems found.", "green")
        if out:
            _terminal.say_saved(out, result.summary)
    _terminal.say_warnings(result.summary["warnings"])


@app.command()
def run(study: StudyFile, out: Out = None, quiet: Quiet = False) -> None:
    """Simulate a study once, with its own parameters."""
    _work("run", study, out, quiet, headwater.run)


@app.command()
def glue(study: StudyFile, out: Out = None, seed: Seed = None, threads: Threads = None, quiet: Quiet = False) -> None:
    """Sample parameters, keep the behavioural sets, and give their 95 % interval."""
    result = _work(
        "glue", study, out, quiet, lambda loaded: headwater.glue(loaded, seed=seed, threads=threads, quiet=quiet)
    )
    if not result.summary["glue"]["behavioural"]:
        raise typer.Exit(NO_BEHAVIOURAL_SET)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console has no ³ or −
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", headwater.HeadwaterWarning)  # printed from the summary instead
            app(prog_name="headwater")
    except headwater.InputError as error:
        _terminal.say_problems(error.problems)
        sys.exit(BAD_INPUT)
    except (OSError, MemoryError, ArithmeticError) as error:
        _terminal.say(f"{type(error).__name__}: {error}", "bold red", stderr=True)
        sys.exit(1)
