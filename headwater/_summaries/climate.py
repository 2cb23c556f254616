"""The summaries of `bias-correct`, `select-models` and `project`."""

from typing import Any, NotRequired, TypedDict

from headwater._summaries.run import Row


class ComparedYears(TypedDict):
    compared_fit: str
    held_back: str
    future: str


class CorrectionSummary(ComparedYears):
    methods: dict[str, str]
    reference: str
    comparison: list[Row]


class SelectionSummary(TypedDict):
    reference: str
    future: str
    selected: dict[str, list[str]]


class ProjectionSummary(TypedDict):
    present: str
    reference: str
    future: str | None
    scenarios: dict[str, dict[str, Any]]
    """A simple scenario's changes, or the method of each of its climate models."""
    sets: dict[str, int]
    kind: NotRequired[str]
    """Of the sets: Pareto, behavioural or own."""
    unconstrained: NotRequired[bool]
    """Whether there is a glacier that no observations of it have held."""
    water_budget: NotRequired[list[Row]]
    changes: list[Row]
    uncertainty: list[Row]
    extremes: NotRequired[list[Row]]
    melt_season: NotRequired[list[Row]]
