"""Problems, warnings and notes, gathered so that the user sees them all at once."""

import difflib
import reprlib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple


class InputError(ValueError):
    """A study, a file or an argument is not valid. All its problems are reported at once.

    Attributes
    ----------
    problems : list of str
        One message for each thing to correct.
    warnings : list of str
        What else was found.

    Examples
    --------
    >>> try:
    ...     headwater.load("mountain/study.yaml").replace({"glacier.ddf_snow": -1, "gr4j.x1": "deep"})
    ... except headwater.InputError as error:
    ...     print(len(error.problems))
    2
    """

    def __init__(self, problems: str | Iterable[str], warnings: Iterable[str] = ()) -> None:
        self.problems = [problems] if isinstance(problems, str) else list(problems)
        self.warnings = list(warnings)
        super().__init__(self.problems)

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return self.problems[0]
        return "\n".join([f"{len(self.problems)} problems:", *(f"- {text}" for text in self.problems)])


class ExternalError(RuntimeError):
    """A component that the study names under ``external`` failed in a run whose results are needed.

    Examples
    --------
    >>> try:
    ...     result = headwater.run(headwater.load("mountain/study.yaml", allow_external=True))
    ... except headwater.ExternalError as error:
    ...     print("The component's own error was:", error.__cause__)
    """


class ClusterError(RuntimeError):
    """The connection to a Dask cluster was lost. The finished work is in the checkpoint, and can be resumed.

    Examples
    --------
    >>> study = headwater.load("yurungkash/study.yaml").replace({"glue.samples": 1000})
    >>> address = None  # that of your scheduler; None runs on this computer
    >>> try:
    ...     result = headwater.glue(study, scheduler=address, checkpoint="glue.checkpoint", quiet=True)
    ... except headwater.ClusterError:
    ...     result = headwater.glue(study, checkpoint="glue.checkpoint", resume=True)
    """


class HeadwaterWarning(UserWarning):
    """Something was assumed, or looks wrong, and may change the results.

    A result keeps the same messages in ``summary["warnings"]``.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(action="error", category=headwater.HeadwaterWarning):
    ...     headwater.run(headwater.load("yurungkash/study.yaml"))  # its runoff coefficients are not calibrated
    Traceback (most recent call last):
        ...
    headwater_core.base.diagnostics.HeadwaterWarning: ...
    """


class Finding(NamedTuple):
    """A warning about a run. Of many runs' warnings of one kind, a workflow may show a few."""

    kind: str
    text: str


@dataclass
class Diagnostics:
    """Problems stop a run, warnings may change its meaning, and notes say what was understood."""

    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    blocked: bool = False
    """Whether a problem keeps the checks that follow from being made."""

    def problem(self, text: str, blocks: bool = True) -> None:
        _add_once(self.problems, text)
        self.blocked |= blocks

    def warn(self, text: str) -> None:
        _add_once(self.warnings, text)

    def note(self, text: str) -> None:
        _add_once(self.notes, text)

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(self.problems, self.warnings)

    @contextmanager
    def held_in(self, other: "Diagnostics") -> Iterator["Diagnostics"]:
        """Divert all that is found meanwhile, until it is known whether it matters."""
        own = dict(vars(self))
        vars(self).update(vars(other))
        try:
            yield other
        finally:
            vars(other).update(vars(self))
            vars(self).update(own)

    def unheard(self) -> AbstractContextManager["Diagnostics"]:
        """For a trial, whose findings are dropped."""
        return self.held_in(Diagnostics())

    def take_over(self, other: "Diagnostics") -> None:
        for kind in ("problems", "warnings", "notes"):
            for text in getattr(other, kind):
                _add_once(getattr(self, kind), text)
        self.blocked |= other.blocked


def _add_once(texts: list[str], text: str) -> None:
    if text not in texts:
        texts.append(text)


def emit_warnings(texts: Iterable[str]) -> None:
    """Raise Python warnings that point at the caller of the public function."""
    for text in texts:
        warnings.warn(text, HeadwaterWarning, stacklevel=3)


def closest(word: object, choices: Iterable[str]) -> str | None:
    """The valid name that was probably meant, if one is close."""
    valid, typed = list(choices), str(word).lower()
    close = difflib.get_close_matches(typed, valid, n=1, cutoff=0.6)
    return next(iter(close or (name for name in valid if len(typed) > 2 and typed in name)), None)


def suggest(word: object, choices: Iterable[str]) -> str:
    """The remedy for an unknown name: the closest valid one, or else all of them."""
    valid = list(choices)
    meant = closest(word, valid)
    return f"Use one of: {', '.join(valid)}." if meant is None else f"Did you mean '{meant}'?"


def how_to_install(extra: str) -> str:
    return f"Install Headwater again with its extra `{extra}`. In a clone, that is: pip install '.[{extra}]'"


def percent(share: float, form: str = ".0f") -> str:
    """A share of one, as the reports write it: `12 %`."""
    return f"{100 * share:{form}} %"


def plural(count: int, noun: str) -> str:
    """A count with its noun, such as `1 warning` or `2 warnings`."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(texts: Iterable[str], most: int = 12) -> str:
    """The first few, for a message."""
    every = list(texts)
    return ", ".join(every[:most]) + (f" and {len(every) - most:,} more" if len(every) > most else "")


def show(value: object) -> str:
    """A user's value, short enough for a message."""
    return _SHORT.repr(value)


_SHORT = reprlib.Repr()
_SHORT.maxstring = _SHORT.maxother = 80
_SHORT.maxlevel = 2
