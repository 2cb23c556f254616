"""The command line: its commands in groups, and its exit status."""

import gc
import io
import sys
import warnings
from bdb import BdbQuit
from collections import Counter
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

import headwater
from headwater._cli import terminal
from headwater._cli.commands import basins, climate, forecasting, maps, modelling, preparing
from headwater._cli.invocation import ReportError
from headwater_core.base.diagnostics import ClusterError, ExternalError

BAD_INPUT = 2
_OBJECTS_BETWEEN_COLLECTIONS = 100_000  # at Python's 700, searching the libraries' objects takes a tenth of a run
_GROUPS: dict[str, tuple[Callable[..., None], ...]] = {
    "Start here": (preparing.demo, preparing.example, preparing.check),
    "How much water comes?": (modelling.calibrate, basins.transfer, modelling.run),
    "Where does it come from?": (modelling.attribute,),
    "What comes next season?": (forecasting.forecast, forecasting.hindcast),
    "What comes in a warmer climate?": (climate.project, climate.bias_correct, climate.select_models),
    "Make inputs from maps": (maps.outline, maps.bands, maps.snow_cover),
    "Look into the model": (modelling.glue, modelling.strategies, modelling.sensitivity, preparing.trace),
    "Run many basins": (basins.batch, basins.ngen),
}


def _without_types_of_flags(options: list[Any]) -> list[Any]:
    """The help would show `--quiet <bool>`, as if it took a value."""
    for option in options:
        if getattr(option, "is_flag", False):
            option.metavar = ""
    return options


class _Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types_of_flags(super().get_params(ctx))


class _Command(TyperCommand):
    """It refuses a second value for an option that takes one. The parser would keep the last in silence."""

    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types_of_flags(super().get_params(ctx))

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        given: list[Any] = self.make_parser(ctx).parse_args(list(args))[2]
        if problems := [
            f"{option.opts[0]} is given {count} times, and takes one value. Keep one."
            for option, count in Counter(given).items()
            if count > 1 and not (option.multiple or option.is_flag)
        ]:
            raise headwater.InputError(problems)
        return super().parse_args(ctx, args)


app = typer.Typer(cls=_Group, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for _group, _commands in _GROUPS.items():
    for _command in _commands:
        app.command(cls=_Command, rich_help_panel=_group)(_command)


def _print_version(wanted: bool) -> None:
    if wanted:
        terminal.say(f"headwater {headwater.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", help="Print the version.", callback=_print_version)] = False,
) -> None:
    """Snow and glacier hydrology for mountain rivers. To see what it does, run `headwater demo`.

    For your own basin, fill an `example` with your tables, `check` it, and `calibrate` it.

    Then give that result as --sets to `attribute`, `forecast` or `project`.
    """


def main() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console has no ³ or −
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", headwater.HeadwaterWarning)  # printed from the summary instead
            app(prog_name="headwater")
    except headwater.InputError as error:
        terminal.say_problems(error.problems)
        terminal.say_warnings(error.warnings)
        sys.exit(BAD_INPUT)
    except ClusterError as error:
        terminal.say(str(error), "bold red", stderr=True)
        sys.exit(1)
    except BdbQuit:
        sys.exit(1)
    except (OSError, MemoryError, ArithmeticError, ExternalError, ReportError) as error:
        terminal.say(f"{type(error).__name__}: {error}", "bold red", stderr=True)
        sys.exit(1)
