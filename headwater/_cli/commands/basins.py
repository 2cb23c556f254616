"""The commands that take many basins."""

from pathlib import Path
from typing import Annotated

import typer

import headwater
from headwater._cli import terminal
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
    StudyFile,
    Threads,
    output_option,
)


def batch(
    command: Annotated[
        str,
        typer.Argument(
            metavar="COMMAND",
            help="run, glue, strategies, sensitivity, calibrate, attribute, project, forecast or hindcast.",
        ),
    ],
    studies: Annotated[
        list[Path], typer.Argument(metavar="STUDY...", help="The study files, or with --table one template.")
    ],
    table: Annotated[
        Path | None, typer.Option(help="A table with a row for each basin: its id, and the keys in which it differs.")
    ] = None,
    out: Out = None,
    sets: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER",
            help="Use each basin's parameter sets in this folder of an earlier batch.",
            show_default="the studies' parameters",
        ),
    ] = None,
    date: IssueDate = None,
    seed: Seed = None,
    threads: Threads = None,
    quiet: Quiet = False,
    allow_external: AllowExternal = False,
    scheduler: Scheduler = None,
    resume: Resume = False,
    no_report: Annotated[
        bool, output_option("--no-report", help="Draw only the report that compares the basins.")
    ] = False,
    figures: Figures = None,
) -> None:
    """Run one command on many basins. One that fails is reported, and the rest go on."""
    output = Output.of("batch", out, quiet, figures=figures)
    result = headwater.batch(
        command,
        studies,
        out=output.folder,
        table=table,
        sets=sets,
        date=date,
        seed=seed,
        threads=threads,
        scheduler=scheduler,
        resume=resume,
        report=not no_report,
        allow_external=allow_external,
        quiet=quiet,
    )
    output.present(result)
    if not quiet:
        terminal.say("Each basin that finished has its own results in the folder that basins.csv names.")
    if result.summary["batch"]["failed"]:
        raise typer.Exit(1)


def transfer(
    study: StudyFile,
    donors: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER",
            help="The result of a `batch calibrate` of gauged basins.",
            show_default="none: use the priors",
        ),
    ] = None,
    nested: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FOLDER[,FOLDER]",
            help="A donor nested with this basin, `none`, or donors nested with each other. It may be repeated.",
            show_default="found from outlines, or guessed",
        ),
    ] = None,
    out: Out = None,
    seed: Seed = None,
    threads: Threads = None,
    quiet: Quiet = False,
    allow_external: AllowExternal = False,
    no_report: NoReport = False,
    figures: Figures = None,
) -> None:
    """Without a gauge: simulate the flow with the parameter sets of similar calibrated basins."""
    Invocation(study, Output.of("transfer", out, quiet, no_report, figures), allow_external).run(
        headwater.transfer, donors=donors, nested=nested or (), seed=seed, threads=threads, quiet=quiet
    )


def ngen(
    template: Annotated[Path, typer.Argument(metavar="TEMPLATE", help="The study that all catchments start from.")],
    table: Annotated[
        Path,
        typer.Argument(
            metavar="TABLE", help="A table with a row for each catchment: its id, and the keys in which it differs."
        ),
    ],
    forcing: Annotated[Path, typer.Option(help="The folder with NextGen's CSV file of forcing for each catchment.")],
    out: Out = None,
    quiet: Quiet = False,
    allow_external: AllowExternal = False,
) -> None:
    """Write a realization for NextGen, with a study for each catchment."""
    from headwater._hosts.ngen import REALIZATION, write_realization

    folder = Output.of("ngen", out, quiet).folder
    with terminal.announcing_compilation(quiet):
        terminal.say_warnings(write_realization(template, table, forcing, folder, allow_external))
    if not quiet:
        terminal.say(f"Wrote {folder / REALIZATION}, and a study for each catchment in {folder / 'studies'}.")
