"""Observed discharge, levels and storage, and the steps of a run that each observation is a mean of."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from headwater_core.base.clock import SECOND, Clock
from headwater_core.base.diagnostics import listed, percent, plural
from headwater_core.base.typing import Floats, Integers
from headwater_core.base.units import BY_OUR_UNITS, VOLUME, WATER_LEVEL, flow
from headwater_core.readers.columns import Column
from headwater_core.readers.source import Source
from headwater_core.records.pieces import PieceReader
from headwater_core.records.record import Record, joined
from headwater_core.records.time_zone import TimeZone
from headwater_core.records.variable import Variable, records_of, suspects_in
from headwater_core.schema.river import INFLOW, MAX_FLOW_M3S

LEVEL = Column("level_m", "level", WATER_LEVEL, (-500, 9000))
STORAGE = Column("storage_hm3", "storage", VOLUME, (0, 250_000))
_CALLED = {"release": ("release", "outflow"), "diverted": ("diverted", "diversion"), "": ()}
_OPERATED = {"release", "diverted"}
_MOST_NEGATIVE_SHARE = 0.05
_MIN_SHARE_OF_STEP = 0.8
_LENGTH_CLASSES = (0.99, 1.01, 6.5, 11.5)  # days: below a day, a day, five days, ten days, and more


@dataclass(frozen=True)
class ObservedSpans:
    """The runs of steps of which only the mean was observed, such as ten days. There may be none."""

    firsts: Integers = field(default_factory=lambda: np.empty(0, np.int64))
    stops: Integers = field(default_factory=lambda: np.empty(0, np.int64))

    def __len__(self) -> int:
        return len(self.firsts)

    @property
    def _steps(self) -> Integers:
        lengths = self.stops - self.firsts
        return np.repeat(self.firsts - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum())

    def means(self, series: Floats) -> Floats:
        """By (step, ...), for scores: a span's mean stands on its last step, and its other steps are NaN."""
        if not len(self):
            return series
        spans = ObservedSpans(self.firsts[self.stops <= len(series)], self.stops[self.stops <= len(series)])
        result, lengths = np.array(series, np.float64), spans.stops - spans.firsts
        totals = np.add.reduceat(series[spans._steps], np.cumsum(lengths) - lengths) if len(spans) else result[:0]
        result[self._steps[self._steps < len(series)]] = np.nan
        result[spans.stops - 1] = totals / lengths.reshape(-1, *[1] * (series.ndim - 1))
        return result

    def spread(self, means: Floats) -> Floats:
        """The other way: every step of a span gets the value of its last."""
        result = means.copy()
        result[self._steps] = np.repeat(means[self.stops - 1], self.stops - self.firsts, axis=0)
        return result


@dataclass(frozen=True)
class Discharge:
    variable: Variable
    """In the units of its column. Its record has only the rows with a value, which may be of any length."""
    span: tuple[np.datetime64, np.datetime64]
    """The first and last day of its files."""
    has_problems: bool = False

    @property
    def record(self) -> Record:
        return self.variable.records[0]

    @property
    def file_name(self) -> str:
        return listed(self.variable.file_names, 3)

    def report_faults(self, clock: Clock | None) -> bool:
        """Those within the run. Returns whether there were any."""
        tables = list(dict.fromkeys(piece.table for piece in self.variable.pieces))
        before = len(tables[0].diagnostics.problems)
        self.variable.tell(tables[0].diagnostics, clock)
        for table in tables:
            table.faults.release(clock)
            table.faults.mention_ignored(clock)
        return len(tables[0].diagnostics.problems) > before

    def by_step(self, clock: Clock, with_spans: bool = True) -> Floats:
        """The mean in each step, or in the span that the step is a part of. NaN unless all of that is observed."""
        record = self.record
        is_long = record.days > clock.days.max() + 1e-9
        whole = np.isin(record.starts, clock.edges.astype("M8[s]")) & np.isin(record.ends, clock.edges.astype("M8[s]"))
        return record.take(~is_long | (whole & with_spans)).on(clock)

    def spans(self, clock: Clock) -> ObservedSpans:
        edges = clock.edges.astype("M8[s]")
        record = self.record.take(np.isin(self.record.starts, edges) & np.isin(self.record.ends, edges))
        firsts, stops = np.searchsorted(edges, record.starts), np.searchsorted(edges, record.ends)
        return ObservedSpans(firsts[stops - firsts > 1], stops[stops - firsts > 1])

    def first_from(self, date: np.datetime64) -> tuple[np.datetime64, float] | None:
        """The first observation on or after the date."""
        later = self.record.take(self.record.ends > date)
        return (max(later.starts[0].astype("M8[D]"), date), float(later.values[0])) if len(later) else None


def discharge_column(area_km2: float | None, called: str = "") -> Column:
    """A depth can only be read with the area. The column may also be `called` by its kind, such as `inflow`."""
    quantity = BY_OUR_UNITS["m3 s-1"] if area_km2 is None else flow(area_km2)
    # The inflow of a reservoir is worked out from its level, and so is below zero on some days.
    bounds = (-MAX_FLOW_M3S if called == INFLOW else 0, MAX_FLOW_M3S)
    names = _CALLED.get(called, (called,))
    return Column("discharge_m3s", "discharge", quantity, bounds, "l/s", called=names, noise=1e-6)


def read_gauge(
    sources: Sequence[Source], step: str | None, column: Column, time_zone: TimeZone | None = None
) -> Discharge | None:
    pieces, diagnostics = PieceReader([column]).read(sources).pieces, sources[0].log.diagnostics
    if not pieces:
        return None
    findings = pieces[0].findings
    for piece in pieces[1:]:
        findings.take_over(piece.findings)
    records, report = records_of(pieces, time_zone or TimeZone(), step, "Give the files of one gauge.")
    span = (
        min(each.starts[0] for each in records).astype("M8[D]"),
        (max(each.ends[-1] for each in records) - SECOND).astype("M8[D]"),
    )
    records = [
        each.take(is_short) for each in records for is_short in (each.days < 1, each.days >= 1) if is_short.any()
    ]
    records = [_in_whole_steps(each, "hour" if step == "hour" else "day", sources[0]) for each in records]
    accepted = records[0].take(slice(0))
    for low, high in zip((0, *_LENGTH_CLASSES), (*_LENGTH_CLASSES, np.inf), strict=True):
        alike = [each.take((each.days > low) & (each.days <= high) & ~np.isnan(each.values)) for each in records]
        record, clashes = joined(alike)
        report(clashes)
        free = ~record.overlaps(accepted)
        if not free.all():
            diagnostics.note(
                f"{sources[0].where}: {plural(int((~free).sum()), 'mean')} gave way to shorter observations."
            )
        accepted = joined([accepted, record.take(free)])[0]
    is_flow = column.name == "discharge"
    suspects = suspects_in(accepted.take(accepted.values >= 0) if is_flow else accepted, column, pieces, None)
    if _OPERATED & set(column.called):  # it may well be steady, stop or leap
        suspects = [each for each in suspects if each.kind == "outlier"]
    if is_flow and (accepted.values < 0).any():
        accepted = _made_up_for(accepted, sources[0])
    return Discharge(Variable(column, [accepted], step or "day", pieces, findings, None, suspects), span)


def _made_up_for(record: Record, source: Source) -> Record:
    """Negative flows become 0, and the next ones give that water back. Cutting them off would create water."""
    volumes, lowest = record.values * record.days, record.values.argmin()
    found = (
        f"{plural(int((volumes < 0).sum()), 'value')} of the flow {'is' if (volumes < 0).sum() == 1 else 'are'} below"
        f" zero, down to {record.values[lowest]:.4g} m³/s on {record.starts[lowest].astype('M8[D]')}."
    )
    if -volumes[volumes < 0].sum() > _MOST_NEGATIVE_SHARE * volumes[volumes > 0].sum():
        source.problem(f"{found} That is too much water to be noise. Do they mark missing values?")
    else:
        source.log.diagnostics.warn(f"{source.where}: {found} Each counts as 0, and the next days make up for it.")
    totals = np.cumsum(np.append(0, volumes))
    owed = np.maximum.accumulate(totals) - totals
    return record.with_values(np.maximum(record.values - owed[:-1] / record.days, 0))


def _in_whole_steps(record: Record, step: str, source: Source) -> Record:
    if record.days.min() >= 1:
        return record
    means, touched = record.at(step, _MIN_SHARE_OF_STEP), record.at(step, 1e-6)
    if lost := int((~np.isnan(touched.values)).sum() - (~np.isnan(means.values)).sum()):
        tell = source.log.diagnostics.warn if lost > 2 else source.log.diagnostics.note
        tell(
            f"{source.written}: {plural(lost, step)} with values for under {percent(_MIN_SHARE_OF_STEP)} of the time"
            " will not be scored."
        )
    return means
