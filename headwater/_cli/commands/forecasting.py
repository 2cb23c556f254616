"""The commands for forecasts."""

from pathlib import Path
from typing import Annotated

import typer

import headwater
from headwater._cli.invocation import Invocation, Output
from headwater._cli.options import (
    AllowExternal,
    Figures,
    IssueDate,
    NoReport,
    Out,
    Quiet,
    Resume,
    Scheduler,
    Seed,
    Sets,
    StudyFile,
    Threads,
)


def forecast(
    study: StudyFile,
    out: Out = None,
    sets: Sets = None,
    date: IssueDate = None,
    state: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER",
            help="Go on from the state in this earlier forecast's folder. The result is the same without.",
            show_default="any in --out",
        ),
    ] = None,
    seed: Seed = None,
    threads: Threads = None,
    quiet: Quiet = False,
    allow_external: AllowExternal = False,
    no_report: NoReport = False,
    figures: Figures = None,
) -> None:
    """Forecast the flow of the coming days and the volume of the season, with their probabilities."""
    from headwater._workflows.forecast.history import with_state  # `--help` should not wait for it

    output = Output.of("forecast", out, quiet, no_report, figures)
    Invocation(study, output, allow_external).run(
        headwater.forecast,
        sets=sets,
        date=date,
        state=state or with_state(output.folder),
        seed=seed,
        threads=threads,
        quiet=quiet,
    )


def hindcast(
    study: StudyFile,
    out: Out = None,
    sets: Sets = None,
    seed: Seed = None,
    threads: Threads = None,
    quiet: Quiet = False,
    allow_external: AllowExternal = False,
    scheduler: Scheduler = None,
    resume: Resume = False,
    no_report: NoReport = False,
    figures: Figures = None,
) -> None:
    """Make the same forecasts for past dates, and score them against what came."""
    Invocation(study, Output.of("hindcast", out, quiet, no_report, figures), allow_external).run_resumable(
        headwater.hindcast, sets=sets, seed=seed, threads=threads, scheduler=scheduler, resume=resume
    )
