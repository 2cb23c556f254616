"""What the command line prints. Users' text is never read as markup or as a terminal's control codes."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.text import Text

from headwater._report.plain_text import WIDTH, printable, table_lines, wrapped
from headwater._report.tables.text_table import TextTable
from headwater._summaries.summary import Summary
from headwater_core.base.diagnostics import plural

_MANY_FILES = 100


def say(text: str, style: str = "", stderr: bool = False) -> None:
    Console(stderr=stderr, highlight=False).print(Text(printable(text), style), soft_wrap=True)


def say_problems(problems: list[str]) -> None:
    say(f"{plural(len(problems), 'problem')} in the input:", "bold red", stderr=True)
    for problem in problems:
        say(f"- {problem}", stderr=True)


def say_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"Warning: {warning}", "yellow", stderr=True)


def say_finding(summary: Summary) -> None:
    from headwater._report.text_summary import opening  # `--help` should not wait for numba

    say(opening(summary, _width()))


def say_summary(summary: Summary, with_finding: bool = True) -> None:
    from headwater._report.tables.headline import headline_tables  # `--help` should not wait for numba

    say(summary["name"], "bold")
    if with_finding:
        say_finding(summary)
    elif summary["synthetic"]:
        say("The data are synthetic.")
    say_tables(headline_tables(summary))


def say_tables(tables: Iterable[TextTable]) -> None:
    width = _width()
    for table in tables:
        say(f"\n{table.title}", "bold")
        if table.rows:
            say("\n".join(table_lines(table, width)))
        if table.note:
            say(wrapped(table.note, width), "dim" if table.rows else "")


def say_written(folder: Path, files: Iterable[Path]) -> None:
    """`files` are relative to the folder."""
    say(f"\nWrote in {folder}:", "bold")
    if len(files := list(files)) > _MANY_FILES:
        files = list(dict.fromkeys(Path(path.parts[0]) for path in files))  # a folder stands for its files
    say(wrapped(", ".join(map(str, files)), _width()))


def _width() -> int:
    return min(Console().width, WIDTH)


@contextmanager
def announcing_compilation(quiet: bool) -> Iterator[None]:
    from numba.core import event

    class Announcer(event.Listener):
        said = quiet

        def on_start(self, _event: Any) -> None:
            if not self.said:
                self.said = True
                say("Compiling the model for this machine. Later runs skip this.", "dim", stderr=True)

        def on_end(self, _event: Any) -> None:
            pass

    with event.install_listener("numba:run_pass", Announcer()):
        yield
