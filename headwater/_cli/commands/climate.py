"""The commands for climate change."""

from pathlib import Path
from typing import Annotated

import typer

import headwater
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

_METHODS = (
    "The correction: ls (linear scaling), loci (local intensity scaling), pt (power transformation), dm (distribution"
    " mapping), dbc (daily bias correction) or delta (delta change)."
)
_RANK_IN = "For dbc, the years among which a day's quantile is found: own_period or reference."


def bias_correct(
    study: Annotated[
        Path | None,
        typer.Argument(
            metavar="[STUDY]", help="A study with climate scenarios. Without one, give --observed and --model."
        ),
    ] = None,
    observed: Annotated[
        list[Path] | None, typer.Option(help="A table or NetCDF file of observed weather. Repeat it for several.")
    ] = None,
    model: Annotated[
        list[Path] | None, typer.Option(help="A table or NetCDF file of the climate model. Repeat it for several.")
    ] = None,
    reference: Annotated[str | None, typer.Option(metavar="YEARS", help="The years to fit on, like 1961-1990.")] = None,
    method: Annotated[str | None, typer.Option(help=_METHODS, show_default="dbc")] = None,
    future: Annotated[
        str | None, typer.Option(metavar="YEARS", help="The future years whose change is checked, or applied by delta.")
    ] = None,
    held_back: Annotated[
        str | None, typer.Option(metavar="YEARS", help="The years that are left out of the fit to compare the methods.")
    ] = None,
    rank_in: Annotated[str | None, typer.Option(help=_RANK_IN, show_default="own_period")] = None,
    location: Annotated[str | None, typer.Option(help="The name of the station to take from the files.")] = None,
    latitude: Annotated[
        float | None, typer.Option(help="Interpolate grids to this latitude, in degrees north.")
    ] = None,
    longitude: Annotated[
        float | None, typer.Option(help="Interpolate grids to this longitude, in degrees east.")
    ] = None,
    outline: Annotated[Path | None, typer.Option(help="Average grids over the basin's outline in this file.")] = None,
    select: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="The member or level of the model's files to take.")
    ] = None,
    out: Out = None,
    quiet: Quiet = False,
    allow_external: AllowExternal = False,
    no_report: NoReport = False,
    figures: Figures = None,
) -> None:
    """Correct climate model output to an observed record, and compare the methods."""
    output = Output.of("bias-correct", out, quiet, no_report, figures)
    chosen = dict(each.partition("=")[::2] for each in select or ())
    if len(chosen) < len(set(select or ())):
        raise headwater.InputError("--select has several values for one name. Keep one.")
    if chosen and not model:
        raise headwater.InputError("--select is for --model. In a study, write `select` in the file's entry.")
    result = headwater.bias_correct(
        headwater.load(study, allow_external=allow_external, quiet=quiet) if study else None,
        observed=observed,
        model=[{"file": file, "select": chosen} for file in model] if model and chosen else model,
        reference=reference,
        method=method,
        future=future,
        held_back=held_back,
        rank_in=rank_in,
        location=location,
        latitude=latitude,
        longitude=longitude,
        outline=outline and outline.absolute(),
    )
    output.present(result)


def select_models(
    study: StudyFile,
    out: Out = None,
    seed: Seed = None,
    quiet: Quiet = False,
    allow_external: AllowExternal = False,
    no_report: NoReport = False,
    figures: Figures = None,
) -> None:
    """Select a few climate models that represent all those of the study."""
    Invocation(study, Output.of("select-models", out, quiet, no_report, figures), allow_external).run(
        headwater.select_models, seed=seed
    )


def project(
    study: StudyFile,
    out: Out = None,
    sets: Sets = None,
    temperature: Annotated[
        float | None, typer.Option(help="Warm the weather by this many °C, in place of the study's scenarios.")
    ] = None,
    precipitation: Annotated[
        float | None,
        typer.Option(help="Change precipitation by this many per cent, in place of the study's scenarios."),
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
    """Project runoff and glaciers under the study's climate scenarios, or under a simple change."""
    Invocation(study, Output.of("project", out, quiet, no_report, figures), allow_external).run_resumable(
        headwater.project,
        sets=sets,
        temperature_c=temperature,
        precip_percent=precipitation,
        seed=seed,
        threads=threads,
        scheduler=scheduler,
        resume=resume,
    )
