"""What is kept of a forecast's traces: quantiles, and their scores against what came."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from headwater._methods.forecast.periods import same_day_in
from headwater._methods.forecast.verification import LEVELS, VOLUME_LEVELS, crps, rank, sorted_quantiles
from headwater._runtime.result_table import ResultTable, rows_of
from headwater._summaries.run import Row
from headwater._workflows.forecast.archive import MOST_YEARS
from headwater._workflows.forecast.forecaster import Issue
from headwater._workflows.forecast.gauge import GaugeRecord
from headwater_core.base.clock import DAY
from headwater_core.base.diagnostics import percent
from headwater_core.base.typing import Dates, Flags, Floats
from headwater_core.base.units import HM3_PER_M3S_DAY

KINDS = ("season", "month", "ten_days")
FLOWS = [f"q{100 * level:02.0f}_m3s" for level in LEVELS]
VOLUMES = [f"q{100 * level:02.0f}_hm3" for level in VOLUME_LEVELS]
_DAILY = ["issue_date", "date", "lead_days", *FLOWS, "observed_m3s"]
_VOLUMES = ["issue_date", "period", "start", "end", *VOLUMES, "observed_hm3", "so_far_hm3"]
_SCORES = ["crps", "climatology_crps", "persistence", "rank"]
_OF_DAYS = [*_DAILY, *_SCORES]
_OF_VOLUMES = [*_VOLUMES, *_SCORES, "normal_hm3", "normal_years", "estimated_days"]
_NEAR_DAYS = np.arange(-6, 7, 3)
_BELOW = "The {} that is not exceeded with a probability of {}"
MEANINGS = {
    "issue_date": ("", "The first day that is forecast. Nothing from it on was used"),
    "date": ("", "The day that is forecast"),
    "lead_days": ("d", "1 on the issue date"),
    **{name: ("m3 s-1", _BELOW.format("flow", percent(level))) for name, level in zip(FLOWS, LEVELS, strict=True)},
    "observed_m3s": ("m3 s-1", "The flow that came"),
    "period": ("", "season, month or ten_days"),
    "start": ("", "The period's first day"),
    "end": ("", "The period's last day"),
    **{
        name: ("hm3", _BELOW.format("volume", percent(level)))
        for name, level in zip(VOLUMES, VOLUME_LEVELS, strict=True)
    },
    "observed_hm3": ("hm3", "The volume that came"),
    "so_far_hm3": ("hm3", "The part before the issue date, which the quantiles include. Unread days are estimated"),
}


def _numbers(days: Dates | np.datetime64) -> Floats:
    return np.asarray(days).astype("M8[D]").astype(np.int64).astype(np.float64)


def earlier_flows(gauge: GaugeRecord, issue: np.datetime64, leads: np.ndarray) -> Floats:
    """By (day, member), in order: the flows that earlier years had on and near the same dates."""
    starts = (same_day_in(-np.arange(1, MOST_YEARS + 1), issue)[:, None] + _NEAR_DAYS).ravel()
    return np.sort(gauge.on(leads[:, None] + starts, known_before=issue), axis=1)


def measured(issue: Issue, gauge: GaugeRecord, days: int) -> dict[str, Floats]:
    """As arrays of numbers, by (column, row), which a checkpoint can hold."""
    leads = np.arange(days := min(days, issue.traces.shape[1]))
    ordered, observed = np.sort(np.ascontiguousarray(issue.traces[:, :days].T), axis=1), gauge.on(issue.date + leads)
    last = issue.errors.last_reading
    daily = [
        np.full(days, _numbers(issue.date)),
        _numbers(issue.date + leads),
        leads + 1,
        *sorted_quantiles(ordered),
        observed,
        crps(ordered, observed),
        crps(earlier_flows(gauge, issue.date, leads), observed),
        np.full(days, np.nan if last is None else issue.past.observed[last]),
        rank(ordered, observed),
    ]
    return {"daily": np.array(daily), "volumes": _volumes(issue, gauge)}


def _flows_so_far(issue: Issue, is_sound: Flags) -> Floats:
    """By day up to the eve. A day with no sound reading has the simulation, with the error of those around it."""
    past = issue.past
    if not len(rows := np.flatnonzero(is_sound)[-800:]):
        return past.simulated
    ratios = (past.observed[rows] + 1e-9) / (past.compared[rows] + 1e-9)
    return np.where(
        is_sound, past.observed, past.simulated * np.interp(np.arange(len(is_sound)), rows, ratios.clip(0, 5))
    )


def _volumes(issue: Issue, gauge: GaugeRecord) -> Floats:
    if not issue.periods:
        return np.empty((len(_OF_VOLUMES), 0))
    kinds, starts, ends = map(np.array, zip(*issue.periods, strict=True))
    firsts, stops = ((day - issue.date) // DAY for day in (starts, ends + DAY))
    is_sound, late = ~np.isnan(issue.past.observed) & ~issue.errors.is_absurd, issue.unread.shape[1]
    so_far, before = _flows_so_far(issue, is_sound), [len(is_sound) + min(first, 0) for first in firsts]
    read = np.array([so_far[first : len(so_far) - late].sum() for first in before])
    unread = np.array([issue.unread[:, max(late + first, 0) :].sum(axis=1) for first in firsts])
    begun, estimated = read + unread.mean(axis=1), [(~is_sound[first:]).sum() for first in before]
    ahead = [issue.traces[:, max(first, 0) : stop].sum(axis=1) for first, stop in zip(firsts, stops, strict=True)]
    ordered = np.sort(ahead + unread, axis=1) + read[:, None]
    came = gauge.on(np.arange(starts.min(), ends.max() + DAY))
    observed = np.array(
        [came[first:stop].sum() for first, stop in zip(firsts - firsts.min(), stops - firsts.min(), strict=True)]
    )
    earlier = gauge.earlier_totals(starts, ends, issue.date)
    years = (~np.isnan(earlier)).sum(axis=1)
    normal = np.nansum(earlier, axis=1) / np.where(years > 0, years, np.nan)
    # The past is given what has come too, or else a forecast would gain its skill from water that was measured.
    rest = begun[:, None] + gauge.earlier_totals(np.maximum(starts, issue.date), ends, issue.date)
    scores = [crps(ordered, observed), crps(np.sort(rest), observed), rest[:, 0]]
    *in_hm3, normal = HM3_PER_M3S_DAY * np.array(
        [*sorted_quantiles(ordered, VOLUME_LEVELS), observed, begun, *scores, normal]
    )
    head = [np.full(len(kinds), _numbers(issue.date)), list(map(KINDS.index, kinds)), _numbers(starts), _numbers(ends)]
    return np.array([*head, *in_hm3, rank(ordered, observed), normal, years, estimated])


def frames(blocks: Sequence[dict[str, Floats]]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Of the days and of the volumes, with all that was measured."""
    found = []
    for name, columns in (("daily", _OF_DAYS), ("volumes", _OF_VOLUMES)):
        frame = pd.DataFrame(np.hstack([block[name] for block in blocks]).T, columns=columns)
        for column in {"issue_date", "date", "start", "end"}.intersection(columns):
            frame[column] = frame[column].to_numpy().astype(np.int64).astype("M8[D]").astype("M8[s]")
        found.append(frame)
    daily, volumes = found
    volumes = volumes.assign(period=[KINDS[int(n)] for n in volumes["period"]])
    counts = {"period": str, "normal_years": np.int64, "estimated_days": np.int64}
    return daily.astype({"lead_days": np.int64}), volumes.astype(counts)


def tables(daily: pd.DataFrame, volumes: pd.DataFrame) -> dict[str, ResultTable]:
    return {"daily": ResultTable(daily[_DAILY], MEANINGS), "volumes": ResultTable(volumes[_VOLUMES], MEANINGS)}


def rows_with_dates(frame: pd.DataFrame) -> list[Row]:
    dates = frame.select_dtypes("datetime")
    return rows_of(frame.assign(**{str(name): each.dt.strftime("%Y-%m-%d") for name, each in dates.items()}))
