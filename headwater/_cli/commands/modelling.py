"""The commands that simulate and calibrate a study."""

from pathlib import Path
from typing import Annotated

import typer

import headwater
from headwater._cli import terminal
from headwater._cli.invocation import Invocation, Output
from headwater._cli.options import (
    AllowExternal,
    Figures,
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

NO_BEHAVIOURAL_SET = 3


def run(
    study: StudyFile,
    out: Out = None,
    quiet: Quiet = False,
    allow_external: AllowExternal = False,
    no_report: NoReport = False,
    figures: Figures = None,
) -> None:
    """Simulate once, with the parameters in the study's file, such as calibrated.yaml."""
    Invocation(study, Output.of("run", out, quiet, no_report, figures), allow_external).run(headwater.run)


def calibrate(
    study: StudyFile,
    out: Out = None,
    seed: Seed = None,
    threads: Threads = None,
    quiet: Quiet = False,
    allow_external: AllowExternal = False,
    scheduler: Scheduler = None,
    resume: Resume = False,
    no_report: NoReport = False,
    figures: Figures = None,
) -> None:
    """With a gauge: find the best and the plausible parameters, and a 95 % prediction interval."""
    invocation = Invocation(study, Output.of("calibrate", out, quiet, no_report, figures), allow_external)
    invocation.run_resumable(headwater.calibrate, seed=seed, threads=threads, scheduler=scheduler, resume=resume)
    if not quiet:
        terminal.say(f"Next: give `--sets {invocation.output.folder}` to attribute, forecast or project.")


def glue(
    study: StudyFile,
    out: Out = None,
    seed: Seed = None,
    threads: Threads = None,
    quiet: Quiet = False,
    allow_external: AllowExternal = False,
    scheduler: Scheduler = None,
    resume: Resume = False,
    around: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Sample near the parameters in this result of calibrate.")
    ] = None,
    no_report: NoReport = False,
    figures: Figures = None,
) -> None:
    """Run GLUE: sample parameters, keep the behavioural sets, and give their 95 % interval."""
    result = Invocation(study, Output.of("glue", out, quiet, no_report, figures), allow_external).run_resumable(
        headwater.glue, around=around, seed=seed, threads=threads, scheduler=scheduler, resume=resume
    )
    if not result.summary["glue"]["behavioural"]:
        raise typer.Exit(NO_BEHAVIOURAL_SET)


def strategies(
    study: StudyFile,
    out: Out = None,
    seed: Seed = None,
    threads: Threads = None,
    quiet: Quiet = False,
    allow_external: AllowExternal = False,
    scheduler: Scheduler = None,
    resume: Resume = False,
    no_report: NoReport = False,
    figures: Figures = None,
) -> None:
    """Test whether parameters should vary by season or by year, with GLUE."""
    result = Invocation(study, Output.of("strategies", out, quiet, no_report, figures), allow_external).run_resumable(
        headwater.strategies, seed=seed, threads=threads, scheduler=scheduler, resume=resume
    )
    if not result.tables["strategies"]["behavioural"].any():
        raise typer.Exit(NO_BEHAVIOURAL_SET)


def sensitivity(
    study: StudyFile,
    out: Out = None,
    score: Annotated[
        list[str] | None,
        typer.Option(help="The score to analyse, such as kge. Repeat it for several.", show_default="nse"),
    ] = None,
    seed: Seed = None,
    threads: Threads = None,
    quiet: Quiet = False,
    allow_external: AllowExternal = False,
    scheduler: Scheduler = None,
    resume: Resume = False,
    no_report: NoReport = False,
    figures: Figures = None,
) -> None:
    """Rank the parameters by their Sobol indices."""
    Invocation(study, Output.of("sensitivity", out, quiet, no_report, figures), allow_external).run_resumable(
        headwater.sensitivity, scores=score or (), seed=seed, threads=threads, scheduler=scheduler, resume=resume
    )


def attribute(
    study: StudyFile,
    out: Out = None,
    sets: Sets = None,
    threads: Threads = None,
    quiet: Quiet = False,
    allow_external: AllowExternal = False,
    no_report: NoReport = False,
    figures: Figures = None,
) -> None:
    """Split runoff into rain, snow and ice, and explain its trend."""
    Invocation(study, Output.of("attribute", out, quiet, no_report, figures), allow_external).run(
        headwater.attribute, sets=sets, threads=threads, quiet=quiet
    )
