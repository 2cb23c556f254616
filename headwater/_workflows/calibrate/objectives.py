"""What a calibration aims at, and how it chooses one set among those that trade its objectives off."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from headwater._methods.evidence_scores import EVIDENCE_SCORES, SNOW_SCORES
from headwater._methods.scores import SCORES
from headwater._study.data import StudyData
from headwater._study.settings.analysis import WEIGHTED_METHOD
from headwater_core.base.diagnostics import InputError, show, suggest
from headwater_core.base.typing import Floats
from headwater_core.config.periods import describe_years

OBJECTIVES = SCORES | EVIDENCE_SCORES
_LATER_WEIGHT = 0.1
_PENALTY = 0.2  # for an error of twice its tolerance, on the scale of 1 − NSE


class Choice(NamedTuple):
    row: int
    rule: str
    """In words."""
    loss: float
    """On the scale of 1 − NSE."""
    warnings: list[str]


class Objectives:
    def __init__(self, data: StudyData, offered: Collection[str], errors: Mapping[str, float]) -> None:
        """`offered` are the scores that the study's observations allow, and `errors` those of its glaciers'."""
        settings = data.calibration
        self.names = settings.objectives or _defaults(data, offered, settings.method == WEIGHTED_METHOD)
        has_flow = any(each.is_flow for each in data.fitted_gauges)
        usable = [name for name in OBJECTIVES if name in offered or (name in SCORES and has_flow)]
        self.unused = [name for name in usable if name in EVIDENCE_SCORES and name not in self.names]
        tolerances = {name: score.tolerance for name, score in OBJECTIVES.items() if score.tolerance}
        self._limited = {n: tolerances[name] for n, name in enumerate(self.names) if name in tolerances and n}
        self._errors = {n: errors.get(self.names[n], tolerance) for n, tolerance in self._limited.items()}
        self.weighs_balance = "mass_balance_error" in self.names[1:]
        """If so, each survey counts by its own error, which that one objective cannot show."""
        if self.weighs_balance:
            del self._errors[self.names.index("mass_balance_error")]
        self._within = "5 %"
        if (
            data.mass_balance
            and data.mass_balance.states_error
            and self.weighs_balance
            and "mass_balance_error" in errors
        ):
            self._limited[self.names.index("mass_balance_error")] = errors["mass_balance_error"]
            self._within = "the stated error" if len(self._limited) == 1 else "the stated error or 5 %"
        self._free = [n for n in range(len(self.names)) if n not in self._limited]
        free = [self.names[n] for n in self._free]
        problems = [
            f"{data.where('calibrate', 'objectives')}: with its observations, this study has no {show(name)}."
            f" {suggest(name, usable)}"
            for name in self.names
            if name not in usable
        ]
        problems += [
            f"{data.where('calibrate', 'weights', name)}: it is not a weighted objective. {suggest(name, free)}"
            for name in settings.weights
            if name not in free
        ]
        if problems:
            raise InputError(problems)
        self._weights = [
            settings.weights.get(name, 1.0 if name in SCORES or name == free[0] else _LATER_WEIGHT) for name in free
        ]

    def _excess(self, losses: Floats) -> Floats:
        """Each limited error as a multiple of its tolerance, by (objective, set)."""
        return np.array([losses[:, n] / tolerance for n, tolerance in self._limited.items()]).reshape(
            len(self._limited), len(losses)
        )

    def shortfall(self, losses: Floats) -> Floats:
        """The weighted mean of those objectives that have no standard error, on the scale of 1 − NSE."""
        shortfalls = [OBJECTIVES[self.names[n]].shortfall(losses[:, n]) for n in self._free]
        return np.asarray(np.average(shortfalls, axis=0, weights=self._weights))

    def squared_errors(self, losses: Floats) -> Floats:
        """The sum over the other objectives but the mass balance, in standard errors."""
        return sum(((losses[:, n] / error) ** 2 for n, error in self._errors.items()), np.zeros(len(losses)))

    def choose(self, losses: Floats) -> Choice:
        """The compromise on the front of a Pareto search."""
        labels, free = [OBJECTIVES[name].name_in_text for name in self.names], self._free
        excesses = self._excess(losses)
        excess = excesses.max(axis=0, initial=0)
        within = np.flatnonzero(excess <= 1)
        if len(free) == 1:
            rule, distance = f"the best {labels[0]}", losses[:, 0]
        else:
            rule = (
                f"the nearest to the best {' and '.join(labels[n] for n in free)}, each scaled by its range on the"
                " front"
            )
            spans = np.ptp(losses[:, free], axis=0)
            distance = np.linalg.norm(
                (losses[:, free] - losses[:, free].min(axis=0)) / np.where(spans > 0, spans, 1), axis=1
            )
        if self._limited:
            limited = " and ".join(labels[n] for n in self._limited)
            if len(within):
                rule += f", among sets with the {limited} within {self._within}"
            else:
                rule = f"the set that comes nearest to having the {limited} within {self._within}"
        row = int(within[distance[within].argmin()] if len(within) else excess.argmin())
        loss = self.shortfall(losses)[row] + _PENALTY * np.maximum(excesses[:, row] - 1, 0).sum()
        missed = f"No set on the Pareto front is within {self._within} of the observations, so the nearest was chosen."
        return Choice(row, rule, float(loss), [] if len(within) else [missed])

    def weighted_rule(self, with_priors: bool) -> str:
        labels = [OBJECTIVES[name].name_in_text for name in self.names]
        terms = ", ".join(f"{labels[n]} ({weight:g})" for n, weight in zip(self._free, self._weights, strict=True))
        fit = f"the weights of {terms}" if len(self._free) > 1 else labels[0]
        others = [*(f"the {labels[n]}" for n in self._limited), *["the priors"] * with_priors]
        if others:
            return f"the most plausible by {fit}, given {' and '.join(others)}"
        return f"the best by {fit}" if len(self._free) > 1 else f"the best {fit}"


def uses_mass_balance(names: Collection[str]) -> bool:
    """Whether any of these is an objective that compares with an observed mass balance."""
    return any(score.observed == "mass_balance" for name, score in OBJECTIVES.items() if name in names)


def _defaults(data: StudyData, offered: Collection[str], is_weighted: bool) -> tuple[str, ...]:
    """Discharge, and whatever else is observed. A Pareto search copes with few objectives, so it takes fewer."""
    if data.mass_balance and "mass_balance_mm_we" in offered and not uses_mass_balance(offered):
        raise InputError(
            f"{data.where('observed', 'mass_balance')}: its years,"
            f" {describe_years(data.mass_balance.years)}, are not whole balance years of the run after its"
            " warm-up, or its elevations have no ice. Extend the run, or calibrate without it."
        )
    balance = data.mass_balance  # an RMSE would count surveys alike, whatever errors they state
    several_spans = balance is not None and len(balance.means) > 1 and not balance.states_error
    others = [*SNOW_SCORES, "balance_profile_rmse_mm_we", *["geodetic_balance_rmse_mm_we"] * several_spans]
    if is_weighted:
        limited = next(([name] for name in ("mass_balance_error", "area_error") if name in offered), [])
        return ("mixed_nse", *limited, *(name for name in ("seasonal_balance_rmse_mm_we", *others) if name in offered))
    second = "mass_balance_error" if "mass_balance_error" in offered else "volume_error_percent"
    return ("nse", *(name for name in (second, *others) if name in offered))
