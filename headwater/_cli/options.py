"""The arguments and options that several commands share. Each means the same in all of them."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

# These stand apart in the help, so that a command's own options come first.
output_option = partial(typer.Option, rich_help_panel="Output")
computing_option = partial(typer.Option, rich_help_panel="Computing")

StudyFile = Annotated[Path, typer.Argument(metavar="STUDY", help="The study's YAML file.", show_default=False)]
Sets = Annotated[
    Path | None,
    typer.Option(
        metavar="FOLDER",
        help="Use the parameter sets in this result of calibrate, transfer, glue or strategies.",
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

Out = Annotated[
    Path | None,
    output_option(metavar="FOLDER", help="The folder for the results.", show_default="./headwater-COMMAND"),
]
Quiet = Annotated[bool, output_option("--quiet", help="Print only warnings and errors.")]
NoReport = Annotated[bool, output_option("--no-report", help="Save the summary and the tables, and draw no report.")]
Figures = Annotated[
    str | None,
    output_option(metavar="svg|pdf|png", help="Also save each figure as a file, in the subfolder `figures`."),
]

Seed = Annotated[
    int | None,
    computing_option(help="The seed of the random numbers. One seed gives one result.", show_default="the study's"),
]
Threads = Annotated[
    int | None,
    computing_option(help="How many processor cores to use. Results do not depend on it.", show_default="all"),
]
AllowExternal = Annotated[
    bool, computing_option("--allow-external", help="Allow the study to run the code that it names under `external`.")
]
Scheduler = Annotated[
    str | None, computing_option(metavar="ADDRESS", help="Run on the Dask cluster whose scheduler has this address.")
]
Resume = Annotated[bool, computing_option("--resume", help="Continue the work that an interrupted run left in --out.")]
