"""The commands that give a first study, and that check and debug one."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

import headwater
from headwater._cli import terminal
from headwater._cli.invocation import Output
from headwater._cli.options import (
    AllowExternal,
    Figures,
    Out,
    Quiet,
    Seed,
    StudyFile,
    Threads,
    output_option,
)
from headwater_core.base.diagnostics import plural


def demo(
    out: Out = None,
    seed: Seed = None,
    threads: Threads = None,
    quiet: Quiet = False,
) -> None:
    """Calibrate, attribute, forecast and project a synthetic basin, and run two examples of GLUE."""
    from headwater._cli.demo import run_demo

    with terminal.announcing_compilation(quiet):
        index = run_demo(out or Path("headwater-demo"), seed, threads, quiet)
    if not quiet:
        terminal.say(f"\nOpen {index} in a browser.", "bold")


def example(
    name: Annotated[
        str,
        typer.Argument(
            metavar="NAME",
            help="Start with mountain, which is synthetic, or with template, which is empty. The Tarim's are synthetic"
            " too: yurungkash (SRM), kumalak (glacier and SIXPAR) and yarkant (HMS). Real ones are downloaded: gletsch"
            " and durance.",
        ),
    ],
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where study.yaml and its data go.")],
    quiet: Quiet = False,
) -> None:
    """Write a study and its tables, ready to edit."""
    from headwater._examples import TERMS, write_example_files

    with terminal.announcing_compilation(quiet):
        written = write_example_files(name, folder)
    if name.lower() in TERMS:
        terminal.say(TERMS[name.lower()], "yellow", stderr=quiet)
    if not quiet:
        terminal.say_written(folder, written)
        terminal.say(f"Next: headwater check {folder / 'study.yaml'}")


def check(
    study: StudyFile,
    out: Annotated[
        Path | None, output_option(metavar="FOLDER", help="A folder for a report with a plot of the inputs.")
    ] = None,
    quiet: Quiet = False,
    allow_external: AllowExternal = False,
    figures: Figures = None,
) -> None:
    """Read a study and its files, and list what was understood and every problem."""
    if figures and not out:
        raise headwater.InputError("--figures needs a folder to write to. Add --out FOLDER.")
    output = Output.of("check", out, quiet, figures=figures) if out else None
    result = headwater.check(headwater.load(study, allow_external=allow_external, quiet=quiet))
    written = output.save(result) if output else []
    if not quiet:
        terminal.say_summary(result.summary, with_finding=False)
        for note in result.summary["notes"]:
            terminal.say(f"- {note}")
        count = len(result.summary["warnings"])
        if count:
            terminal.say(f"The study can run, but read the {plural(count, 'warning')} below first.", "yellow")
        else:
            terminal.say("No problems found.", "green")
        if out:
            terminal.say_written(out, written)
        else:
            terminal.say("Add --out FOLDER for a plot of the inputs.")
    terminal.say_warnings(result.summary["warnings"])


def trace(
    study: StudyFile,
    start: Annotated[str | None, typer.Option("--from", metavar="DATE", help="The first day to show.")] = None,
    steps: Annotated[int, typer.Option(help="How many steps to show.")] = 5,
    band: Annotated[
        str | None,
        typer.Option(help="Show one zone by its name, or one band by its row, from 1.", show_default="the basin"),
    ] = None,
    node: Annotated[str | None, typer.Option(help="Show this node of a network.", show_default="the outlet")] = None,
    csv: Annotated[bool, typer.Option("--csv", help="Print CSV, at full precision.")] = False,
    out: Annotated[Path | None, output_option(metavar="FOLDER", help="A folder for trace.csv and a report.")] = None,
    pdb: Annotated[bool, typer.Option("--pdb", help="Stop in the debugger just before the first step shown.")] = False,
    quiet: Quiet = False,
    allow_external: AllowExternal = False,
) -> None:
    """Show each step's parameters, inputs, fluxes, stores and budget."""
    from headwater._report.tables.trace import trace_tables
    from headwater._runtime.result_table import write_csv
    from headwater._study.reading import read_study
    from headwater._workflows.trace import trace_study

    if pdb and os.environ.get("NUMBA_DISABLE_JIT", "0") == "0":
        raise headwater.InputError("--pdb cannot step into compiled code. Set NUMBA_DISABLE_JIT=1 as well.")
    with terminal.announcing_compilation(quiet):
        result = trace_study(
            read_study(study, allow_external, quiet), start, steps, band, node, breakpoint if pdb else lambda: None
        )
    if pdb:
        sys.settrace(None)  # or its breakpoints would outlive the model
    written = Output(out, quiet).save(result) if out else []
    if csv:
        write_csv(result._tables["trace"], sys.stdout)
    elif not quiet:
        terminal.say_summary(result.summary)
        terminal.say_tables(trace_tables(result.summary, result.tables["trace"], steps_per_table=7))
        if out:
            terminal.say_written(out, written)
    terminal.say_warnings(result.summary["warnings"])
