"""Goodness of fit, from the sums that the ensemble loop gathers."""

from collections.abc import Mapping, Sequence

import numpy as np

from headwater_core.arrays import Flags, Floats
from headwater_core.loop import ERROR, ERROR_BY_ANOMALY, SQUARED_ERROR
from headwater_core.members import Scoring

SCORES = {
    "nse": ("1", "Nash-Sutcliffe efficiency"),
    "kge": ("1", "Kling-Gupta efficiency"),
    "r2": ("1", "Squared correlation"),
    "volume_error_percent": ("percent", "Volume error, positive when the simulation is too low"),
    "pbias_percent": ("percent", "Bias, positive when the simulation is too high"),
}


class Scorer:
    """Scores on periods that do not overlap. Only missing observations are masked."""

    def __init__(self, observed: Floats, periods: Mapping[str, Flags]) -> None:
        self._periods = list(periods)
        self._masks = {name: steps & ~np.isnan(observed) for name, steps in periods.items()}
        self._observed = observed
        # One more group takes all other steps, so that a NaN in any of them still shows.
        group = np.full(len(observed), len(periods), np.int64)
        anomaly = np.zeros(len(observed))
        for position, mask in enumerate(self._masks.values()):
            group[mask] = position
            anomaly[mask] = observed[mask] - (observed[mask].mean() if mask.any() else 0.0)
        self.scoring = Scoring("discharge", np.nan_to_num(observed), anomaly, group, len(periods) + 1)

    def pairs(self, period: str) -> int:
        return int(self._masks[period].sum())

    def scores(self, sums: Floats, period: str) -> dict[str, Floats]:
        """Each score for each member. NaN where it is undefined, and for a member that was ever not finite."""
        mask = self._masks[period]
        failed = ~np.isfinite(sums).all(axis=(0, 1))
        own = np.where(failed, np.nan, sums[self._periods.index(period)])
        return _scores(own, self._observed[mask], self.scoring.anomaly[mask])

    def summary(self, simulated: Floats) -> dict[str, dict[str, float]]:
        """For each period that has observations."""
        sums = self.scoring.sums_of(simulated[:, None])
        return {
            period: {name: float(values[0]) for name, values in self.scores(sums, period).items()}
            | {"pairs": self.pairs(period)}
            for period in self._periods
            if self.pairs(period)
        }


def _scores(sums: Floats, observed: Floats, anomaly: Floats) -> dict[str, Floats]:
    count = len(observed) or np.nan
    total = observed.sum() or np.nan
    spread = anomaly @ anomaly if len(observed) and np.ptp(observed) > 0 else np.nan
    # A simulated anomaly is the observed one, plus the error, less the mean error.
    covariance = spread + sums[ERROR_BY_ANOMALY]
    simulated_spread = spread + 2 * sums[ERROR_BY_ANOMALY] + sums[SQUARED_ERROR] - sums[ERROR] ** 2 / count
    flat = simulated_spread <= 1e-12 * (spread + sums[SQUARED_ERROR])  # all that is left is rounding
    simulated_spread = np.where(flat, np.nan, simulated_spread)
    correlation = np.clip(covariance / np.sqrt(spread * simulated_spread), -1, 1)
    bias = sums[ERROR] / total
    distance = np.sqrt((correlation - 1) ** 2 + (np.sqrt(simulated_spread / spread) - 1) ** 2 + bias**2)
    return {
        "nse": 1 - sums[SQUARED_ERROR] / spread,
        "kge": 1 - distance,
        "r2": correlation**2,
        "volume_error_percent": -100 * bias,
        "pbias_percent": 100 * bias,
    }


def score_columns(periods: Sequence[str]) -> dict[str, tuple[str, str]]:
    """The period and score of each column in a table of members. Calibration's have no prefix."""
    return {
        (score if period == "calibration" else f"{period}_{score}"): (period, score)
        for period in periods
        for score in SCORES
    }
