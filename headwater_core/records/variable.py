"""A variable's whole record, from its pieces: joined in time, and combined over stations."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from headwater_core.base.clock import Clock
from headwater_core.base.diagnostics import Diagnostics, InputError, listed, percent, plural
from headwater_core.base.seasons import month_numbers
from headwater_core.base.typing import Dates, Flags
from headwater_core.places.place import Place
from headwater_core.places.stations import USUAL_LAPSE_RATE, Station, all_linked, combine, network
from headwater_core.readers.columns import Column, plain_name
from headwater_core.records.pieces import Piece
from headwater_core.records.record import Record, joined, report_clashes
from headwater_core.records.screening.screen import in_run, screened, warnings_of
from headwater_core.records.screening.series import Suspect
from headwater_core.records.spans import Rows, like_pieces
from headwater_core.records.time_zone import TimeZone

_OVER_A_DAY = {"tmin": "min", "tmax": "max"}
_LONGEST_STEP_FOR_A_RANGE = 3 / 24


class Filling(NamedTuple):
    additions: list[Record]
    """For each of the variable's records."""
    how: str
    is_warning: bool | None
    """Otherwise it is a note. None if it has been told already."""


@dataclass(frozen=True)
class Variable:
    column: Column
    records: list[Record]
    """One, or one for each zone."""
    step: str
    pieces: list[Piece]
    findings: Diagnostics
    """To be told if the variable is used."""
    elevation: float | None = None
    """That of its stations, with their weights."""
    suspects: Sequence[Suspect] = ()
    fillings: Sequence[Filling] = ()

    @property
    def file_names(self) -> list[str]:
        return list(dict.fromkeys(piece.source.written for piece in self.pieces))

    def where(self, time: np.datetime64) -> str:
        return _where(self.pieces, time)

    def was_filled(self, number: int, starts: Dates) -> Flags:
        """In one of its records."""
        return np.any([each.additions[number].rows_at(starts) >= 0 for each in self.fillings] or [starts != starts], 0)

    def tell(self, diagnostics: Diagnostics, clock: Clock | None) -> None:
        """All that was found in it, with what is suspect or filled within the run."""
        diagnostics.take_over(self.findings)
        for text in warnings_of(in_run(self.suspects, clock), self.column.header):
            diagnostics.warn(text)
        for additions, how, is_warning in self.fillings if clock else ():
            assert clock
            used = max((each.take(each.within(clock)) for each in additions), key=len)
            if len(used) and is_warning is not None:
                (diagnostics.warn if is_warning else diagnostics.note)(
                    f"{listed(self.file_names)}: {self.column.header} is filled in {len(used):,} of the run's"
                    f" {self.step}s ({percent(used.days.sum() / clock.days.sum(), '.1f')}), between {used.first} and"
                    f" {used.last}, {how}"
                )


def _where(pieces: Sequence[Piece], time: np.datetime64) -> str:
    """The file and row of a time, or of the next that is there, to start a message with."""
    later = [piece for piece in pieces if piece.stamps.times[-1] >= time] or pieces
    rows = [min(int(np.searchsorted(piece.stamps.times, time)), len(piece.values) - 1) for piece in later]
    piece, row = min(zip(later, rows, strict=True), key=lambda each: abs(each[0].stamps.times[each[1]] - time))
    return piece.table.where(piece.stamps.rows[row])


def suspects_in(record: Record, column: Column, pieces: Sequence[Piece], latitude: float | None) -> list[Suspect]:
    """The pieces are those of one place."""
    return [each._replace(where=_where(pieces, each.first)) for each in screened(record, column, latitude)]


def _by_place(pieces: Sequence[Piece]) -> dict[object, list[Piece]]:
    """By zone, or by station. One that has moved up or down is another, and one that is renamed or mistyped is not."""
    found: dict[object, list[Piece]] = {}
    at_site: dict[object, list[object]] = {}
    for piece in pieces:
        station = piece.table.station
        name = plain_name(station.name).strip(".")
        key: object = piece.zone if piece.zone is not None else (name, station.elevation) if name else station
        if key not in found and name and piece.zone is None and any(each is not None for each in station[1:]):
            others = at_site.setdefault(station[1:], [])
            apart = (
                each
                for each in others
                if not any(np.isin(piece.stamps.times, own.stamps.times).any() for own in found[each])
            )
            key = next(apart, key)
            others += [] if key in others else [key]
        found.setdefault(key, []).append(piece)
    return found


def records_of(
    pieces: Sequence[Piece], time_zone: TimeZone, run_step: str | None, remedy: str
) -> tuple[list[Record], Callable[[np.ndarray], None]]:
    """One place's pieces, as one record for each kind of step. Also gives a function that reports further clashes."""
    ordered = sorted(pieces, key=lambda piece: not piece.is_named)
    has_winner = ordered[0].is_named != ordered[-1].is_named

    def report(clashes: np.ndarray) -> None:
        source = pieces[0].source
        report_clashes(
            clashes, source.where, pieces[0].column.header, None if has_winner else remedy, source.log.diagnostics
        )
        if has_winner and len(clashes):
            _warn_of_splice(ordered)

    groups = [Rows(own, accumulation, time_zone, run_step) for own, accumulation in like_pieces(ordered)]
    report(np.concatenate([group.clashes.astype("M8[s]") for group in groups]))
    return [record for group in groups if len(record := group.record())], report


def _warn_of_splice(pieces: Sequence[Piece]) -> None:
    """The files disagree, and those that do not name the column fill the days that the others lack."""
    named, others = (
        np.concatenate([e.stamps.times[~np.isnan(e.values)] for e in pieces if e.is_named == is_named]).astype("M8[D]")
        for is_named in (True, False)
    )
    if len(days := np.setdiff1d(others, named)):
        source, column = pieces[-1].source, pieces[-1].column
        filling = (
            "" if column.name == "discharge" else ", and give that file as the other's `fill_from`, which adjusts it"
        )
        source.log.diagnostics.warn(
            f"{source.where}: on {plural(len(days), 'date')} from {days[0]} to {days[-1]}, only {source.written} has"
            f" {column.header}. Those values are taken as they are, although the files disagree elsewhere, so the"
            f" series may shift there and feign a trend. Write `columns: {{{column.name}: false}}` in its"
            f" entry{filling}."
        )


@dataclass(frozen=True)
class Assembler:
    run_step: str | None
    place: Place
    time_zone: TimeZone
    if_files_differ: str
    """The remedy for files that give different values for the same time."""
    least_of_a_month: float = 1.0
    default_elevation: float | None = None
    latitude: float | None = None

    def variables(self, pieces: Sequence[Piece], columns: Sequence[Column]) -> dict[str, Variable]:
        """By name. Temperatures at several times of day also give each day's lowest and highest."""
        own = {column.name: [piece for piece in pieces if piece.column.name == column.name] for column in columns}
        means = own.get("tmean", [])
        if means and self.run_step != "hour" and not (own["tmin"] or own["tmax"]):
            steps = [piece.step_days for piece in means if piece.step_days]
            own |= dict.fromkeys(_OVER_A_DAY, means if steps and max(steps) <= _LONGEST_STEP_FOR_A_RANGE else [])
        return {column.name: self._variable(column, own[column.name]) for column in columns if own[column.name]}

    def _variable(self, column: Column, pieces: list[Piece]) -> Variable:
        source, findings = pieces[0].source, Diagnostics()
        for piece in pieces:
            findings.take_over(piece.findings)
        with source.log.diagnostics.held_in(findings):
            by_place = _by_place(pieces)
            found = [records_of(own, self.time_zone, self.run_step, self.if_files_differ) for own in by_place.values()]
            step = self._step(
                [record for records, _ in found for record in records], source.written, source.log.diagnostics
            )
            records = [self._joined(own, report, column, step) for own, report in found]
            suspects = [
                suspect
                for record, own in zip(records, by_place.values(), strict=True)
                for suspect in suspects_in(record, column, own, self.latitude)
            ]
            zones = [key for key in by_place if isinstance(key, int)]
            if zones and len(zones) < len(by_place):
                source.problem(f"{column.header} is given both for each zone and for the basin. Keep one of the two.")
            if zones:
                records = [records[list(by_place).index(zone)] for zone in sorted(zones)]
                return Variable(column, records, step, pieces, findings, None, suspects)
            stations = [own[0].table.station for own in by_place.values()]
            try:
                record, elevation = self._combined(records, stations, pieces[0], step)
            except InputError as error:
                source.problem(f"{source.written}: {error}")
                record, elevation = records[0], None
        return Variable(column, [record], step, pieces, findings, elevation, suspects)

    def _step(self, records: list[Record], label: str, diagnostics: Diagnostics) -> str:
        longest = max((record.days.max() for record in records), default=1.0)
        if self.run_step == "hour" and 1 / 24 + 1e-9 < longest <= 1:
            kind = "daily, so each day's" if longest == 1 else f"by {24 * longest:g} hours, so each step's"
            diagnostics.warn(f"{label} is {kind} weather is spread evenly over its hours.")
        is_hourly = self.run_step == "hour" and any(record.days.min() < 1 for record in records)
        return "month" if longest > 1 else "hour" if is_hourly else "day"

    def _joined(self, records: list[Record], report: Callable[[np.ndarray], None], column: Column, step: str) -> Record:
        if step != "hour":
            how = _OVER_A_DAY.get(column.name, "mean")
            records = [record.at("day", how=how) if record.days.min() < 1 else record for record in records]
        regular = [record.at(step, self.least_of_a_month if step == "month" else 1.0) for record in records]
        record, clashes = joined(regular or [Record.regular(np.empty(0, "M8[s]"), step, np.empty(0))])
        report(clashes)
        return record

    def _combined(
        self, records: list[Record], stations: list[Station], piece: Piece, step: str
    ) -> tuple[Record, float | None]:
        """With the elevation that it refers to."""
        is_precip, diagnostics = piece.column.name == "precip", piece.table.diagnostics
        if len(records) == 1:
            network(stations, self.place, is_precip)  # which refuses one that is far away
            return records[0], stations[0].elevation
        with_values = [n for n, record in enumerate(records) if not np.isnan(record.values).all()] or [0]
        records, stations = [records[n] for n in with_values], [stations[n] for n in with_values]
        weighted, starts = (
            network(stations, self.place, is_precip),
            np.unique(np.concatenate([each.starts for each in records])),
        )
        values = np.column_stack([record.values_at(starts) for record in records])
        heights = np.array(
            [self.default_elevation if each.elevation is None else each.elevation for each in stations], np.float64
        )
        is_depth = piece.column.name in ("precip", "pet")
        expected = None if is_depth or np.isnan(heights).any() else -USUAL_LAPSE_RATE * heights
        record = Record.regular(starts, step, np.zeros(len(starts)))
        record = record.with_values(combine(values, weighted, month_numbers(starts), record.days, is_depth, expected))
        shares = listed(
            f"{station} {percent(share)}" for station, share in zip(stations, weighted.weights, strict=True) if share
        )
        text = f"{piece.source.where}: its stations are weighted: {shares}."
        if weighted.distances_km is None and len(stations) > 1 and any(each.elevation is None for each in stations):
            diagnostics.warn(f"{text} To weight them by distance, give their coordinates, and {self.place.remedy}.")
        else:
            diagnostics.note(text)
        if not all_linked(~np.isnan(values), record.days, is_depth):
            how = "No difference" if expected is None else f"{100 * USUAL_LAPSE_RATE:g} °C for each 100 m"
            diagnostics.warn(
                f"{piece.source.where}: some stations have too little {piece.column.name} at the same time as the"
                f" others. {how} is assumed between them, so the series may shift where one follows another."
            )
        elevation = float(np.nan_to_num(heights) @ weighted.weights)
        return record, None if np.isnan(heights[weighted.weights > 0]).any() else elevation
