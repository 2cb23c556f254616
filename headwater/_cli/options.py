"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

StudyFile = Annotated[Path, typer.Argument(metavar="STUDY", help="The study's YAML file.", show_default=False)]
Out = Annotated[Path | None, typer.Option(help="The folder for the results.", show_default="./headwater-COMMAND")]
Seed = Annotated[
    int | None,
    typer.Option(help="The seed of the random numbers. One seed gives one result.", show_default="the study's"),
]
Threads = Annotated[
    int | None, typer.Option(help="How many processor cores to use. Results do not depend on it.", show_default="all")
]
AllowExternal = Annotated[
    bool, typer.Option("--allow-external", help="Allow the study to run the code that it names under `external`.")
]
Sets = Annotated[
    Path | None,
    typer.Option(
        help="Use the parameter sets in this folder of calibrate, glue, strategies or transfer.",
        show_default="the study's parameters",
    ),
]
IssueDate = Annotated[
    str | None,
    typer.Option(
        metavar="YYYY-MM-DD|today",
        help="The first day to forecast. If the weather does not reach its eve, the forecast is refused.",
        show_default="the study's, or the day after the weather ends",
    ),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster whose scheduler has this address.")
]
Resume = Annotated[bool, typer.Option("--resume", help="Continue the work that an interrupted run left in --out.")]
Quiet = Annotated[bool, typer.Option("--quiet", help="Print only warnings and errors.")]
NoReport = Annotated[bool, typer.Option("--no-report", help="Save the summary and the tables, and draw no report.")]
Figures = Annotated[
    str | None, typer.Option(metavar="svg|pdf|png", help="Also save each figure as a file, in the subfolder `figures`.")
]
