"""A study under another climate.

A basin with a glacier runs on from the present, without a break. Any other runs the future years on their own.
"""

import copy
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from headwater._methods.climate import bias
from headwater._methods.climate.series import PRECIP, Series
from headwater._study.data import StudyData
from headwater._study.settings.climate import SimpleChange
from headwater._workflows.climate.calendar import REFERENCE_YEARS, counted_steps, reference_years
from headwater._workflows.climate.case import Case, PermanentIce
from headwater_core.base.clock import DAY, MONTH, YEAR_LENGTH, Clock, whole_years, years_ending
from headwater_core.base.diagnostics import InputError
from headwater_core.base.seasons import month_numbers
from headwater_core.base.typing import Floats, Integers
from headwater_core.inputs.forcing import Forcing
from headwater_core.inputs.study_file import autumn_month

PET = "pet_mm"
_FORCING_NAMES = {PRECIP: "precip", "tmean_c": "tmean", "tmin_c": "tmin", "tmax_c": "tmax", PET: "pet"}


def observed_weather(data: StudyData) -> Series:
    """The weather that the study's first component gets, on its clock."""
    weather, names = data.inputs.weather, data.network.top.kernel_inputs.forcing_names
    if weather is None or data.network.has_external:
        raise InputError(f"{data.where('model')}: this takes a weather file, and Headwater's own components only.")
    values = {column: data.forcing[name] for column, name in _FORCING_NAMES.items() if name in names}
    if "tmin" in names and not weather.has_true_range and data.clock.step != "month":
        values["tmean_c"] = values.pop("tmin_c")  # they are all one temperature, and must stay so
        del values["tmax_c"]
    return Series(data.clock, values)


def _running_mean_by_month(values: Floats, clock: Clock) -> Floats:
    """For each step, the mean of its calendar month over the 21 years around it.

    A difference of exactly 0 marks today's weather, which stands in for a gap. It stays 0, and is in no mean.
    """
    years, months = years_ending(clock.dates, 1), month_numbers(clock.dates) - 1
    rows = years - years[0]
    totals, counts = np.zeros((2, rows[-1] + 1, 12))
    np.add.at(totals, (rows, months), values)
    np.add.at(counts, (rows, months), values != 0)
    near = abs(np.subtract.outer(np.arange(len(totals)), np.arange(len(totals)))) <= 10
    return np.where(values != 0, (near @ totals / np.maximum(near @ counts, 1))[rows, months], 0.0)


class ScenarioBuilder:
    def __init__(self, data: StudyData, seed: int, warn: Callable[[str], None]) -> None:
        self._data, self._seed, self._warn = data, seed, warn
        self._observed, self._is_control = observed_weather(data), False
        self._method = data.climate.method
        self.transient = bool(data.ice and data.bands.glacier_area.any())
        self._has_cover = "snow_cover" in data.network.top.kernel_inputs.forcing_names
        self.reference = reference_years(data)
        ended = int(years_ending(data.clock.edges[-1:] - DAY, 1)[0])
        self.future = data.climate.future or (
            tuple(range(ended + 1, ended + 1 + REFERENCE_YEARS)) if self.transient else ()
        )
        if self.transient and self.future[0] <= ended:
            raise InputError(
                f"{data.climate.where('future')}: the glacier goes on from the run's end, in {ended}. Give later years."
            )
        years_ahead = max(self.future[0] - ended - 1, 0) if self.future else None
        self._ice = PermanentIce.of(data, years_ahead) if self._has_cover else None
        self.present = Case(data, counted_steps(data, self.reference), self._ice)
        self._present_years = np.unique(self._observed.years[self.present.counted]).tolist()
        if not self._present_years:
            raise InputError(
                f"{data.where('end')}: the run has no whole reference year after its warm-up to compare"
                " with. Lengthen it."
            )
        if PET in self._observed.values:
            warn("The given evaporation is today's in every scenario, so it does not rise with the temperature.")

    def _clock(self, first: np.datetime64) -> Clock:
        return Clock(first, np.datetime64(f"{self.future[-1]:04}-12-31"), self._data.clock.step)

    def _future_clock(self) -> Clock:
        """From the run's end, or from a year before the future period, to warm up."""
        return self._clock(
            self._data.clock.end + DAY if self.transient else np.datetime64(f"{self.future[0] - 1:04}-01-01")
        )

    def _recycled(self, clock: Clock, shuffle: int) -> Integers:
        """For each step, an observed one of the same date in one of the present's years, from autumn to autumn."""
        own, autumn = self._data.clock, autumn_month(self._data.config.latitude)
        pool = [year for year in whole_years(own, autumn) if year in self._present_years]
        if not pool:
            raise InputError(
                f"{self._data.where('end')}: a projection repeats whole years from autumn to autumn, and"
                f" the run has none. Lengthen it."
            )
        target = years_ending(clock.dates, autumn)
        count, rng = target[-1] - target[0] + 1, np.random.default_rng([self._seed, shuffle] if shuffle else self._seed)
        # Shuffled, so that the record's own trend does not come back as a saw-tooth.
        order = np.concatenate([rng.permutation(pool) for _ in range(-(-count // len(pool)))])
        months = clock.dates.astype("M8[M]")
        source = months + 12 * (order[target - target[0]] - target) * MONTH
        dates = np.minimum(source.astype("M8[D]") + (clock.dates - months), (source + MONTH).astype("M8[D]") - DAY)
        return np.searchsorted(own.dates, dates)

    def _todays_weather(self, clock: Clock, rows: Integers) -> dict[str, Floats]:
        """That of these observed steps. A glacier's future years get the present's monthly means exactly.

        Otherwise the luck of the draw would pass for a part of the change.
        """
        values = {name: each[rows] for name, each in self._observed.values.items()}
        if not self.transient:
            return values
        drawn, present = Series(clock, values), self._present_years
        in_future, months = drawn.within(self.future), drawn.months - 1
        for name in values:
            like = name if name in (PRECIP, PET) else "tmean_c"  # one shift for all keeps Tmin below Tmax
            wanted, found = self._observed.monthly_means(like, present), drawn.monthly_means(like, self.future)
            if like == "tmean_c":
                even = values[name] + (wanted - found)[months]
            else:
                even = values[name] * np.divide(wanted, found, out=np.ones(12), where=found > 0)[months]
            values = values | {name: np.where(in_future, even, values[name])}
        return values

    def under_change(self, change: SimpleChange, shuffle: int = 0) -> Case:
        """The reference years' weather with the change. A glacier gets those years over and over."""
        data, clock, rows = self._data, self._data.clock, np.arange(len(self._data.clock))
        decades: Floats | float = 0.0
        if self.transient:
            clock = self._future_clock()
            rows = self._recycled(clock, shuffle)
            year = 1970 + ((clock.dates - np.datetime64("1970-01-01")) / DAY + clock.days / 2) / YEAR_LENGTH
            decades = (year - (np.mean(self.reference) + 0.5)) / 10
        elif change.temperature_c_per_decade:
            if not self.future:
                raise InputError(
                    f"{data.climate.where('future')}: missing. Give the years that a warming per decade leads to."
                )
            decades = float(np.mean(self.future) - np.mean(self.reference)) / 10
        amounts = {PRECIP: 1 + change.precip_percent / 100, PET: 0.0}
        warming = change.temperature_c + change.temperature_c_per_decade * decades
        values = {
            name: bias.changed(name, each, amounts.get(name, warming))
            for name, each in self._todays_weather(clock, rows).items()
        }
        return self._case(clock, values, rows)

    def method_for(self, model: Series) -> str:
        by_delta = model.monthly or self._observed.monthly or self._has_cover or self._data.clock.step == "hour"
        return self._method or ("delta" if by_delta else "dbc")

    def needed_years(self) -> dict[str, Sequence[int]]:
        """What a climate model must have."""
        first = int(years_ending(self._data.clock.edges[-1:], 1)[0]) if self.transient else self.future[0]
        return {"reference": self.reference, "future": range(first, self.future[-1] + 1)}

    def control(self, model: Series, label: str) -> Case | None:
        """The model's own reference years, where its weather meets another year's snow cover.

        That mismatch alone changes the flow, so changes are measured from a run that has it too.
        """
        if not self._has_cover or self.method_for(model) == "delta":
            return None
        self._warn(
            "The models' days meet other years' snow cover, which alone changes the flow. Changes are measured from"
            " each model's own reference years, so they allow for it; discharges in m³/s do not."
        )
        return self._under_reference(model, label)

    def _under_reference(self, model: Series, label: str) -> Case:
        unchanged = copy.copy(self)
        unchanged.future, unchanged._is_control, unchanged.transient = self.reference, True, False
        return unchanged.under_model(model, label)

    def for_storms(self, model: Series, label: str) -> tuple[Case, Case] | None:
        """The model's own present and future, between which floods and low flows are compared. None under `delta`.

        `dbc` fits the present's heaviest days to the observed ones, and passes the chance in that fit on to the future
        alone. Floods would then grow with no change of climate, so both periods are corrected by LOCI instead.
        """
        if (method := self.method_for(model)) == "delta":
            return None
        alike = copy.copy(self)
        alike._method, alike._warn = "loci" if method == "dbc" else method, lambda _: None  # it has all been said
        return alike._under_reference(model, label), alike.under_model(model, label)

    def under_model(self, model: Series, label: str, shuffle: int = 0) -> Case:
        observed, clock, method = self._observed, self._future_clock(), self.method_for(model)
        if method == "delta" and not self.transient:  # today's own years, so that no change gives no change
            clock, rows = self._data.clock, np.arange(len(self._data.clock))
        elif self._is_control and not self._has_cover:  # from the study's own start, with its ice
            rows = np.arange(len(clock := self._clock(self._data.clock.start)))
        else:
            rows = self._recycled(clock, shuffle)
        years = years_ending(clock.dates, 1)
        values = self._todays_weather(clock, rows)

        def warn(text: str) -> None:
            self._warn(f"{label}: {text}")

        if "tmean_c" not in model.values and len(own := {"tmin_c", "tmax_c"} & set(model.values)) == 1:
            warn(f"its {own.pop()} stands in for every temperature.")
        if self._data.inputs.weather and not self._data.inputs.weather.has_true_range:
            model = model.with_one_temperature()
        if method == "delta":
            months = month_numbers(clock.dates) - 1
            for name in (name for name in values if name != PET):
                if self.transient:
                    change = bias.running_change(model, name, self.reference, range(years[0], years[-1] + 1), warn)[
                        years - years[0], months
                    ]
                else:
                    change = bias.monthly_change(model, name, self.reference, self.future, warn)[months]
                values[name] = bias.changed(name, values[name], change)
            bias.review_signal(model, observed, method, self.reference, self.future, warn)
            values = bias.enforce_tmin_le_tmax(values, warn)
        elif (model.monthly and not observed.monthly) or clock.step == "hour":
            raise InputError(
                f"{label} is {'monthly' if model.monthly else 'daily'}, and the study runs by {clock.step}. Use"
                f" `climate.method: delta`."
            )
        else:
            series = bias.correct(
                observed,
                model.by_month() if observed.monthly else model,
                method,
                self.reference,
                warn,
                self._data.climate.rank_in_reference,
                self.future,
            )
            bias.review_signal(model, series, method, self.reference, self.future, warn)
            values |= {
                name: self._without_gaps(each, values[name], clock, warn) for name, each in series.on(clock).items()
            }
            values = bias.enforce_tmin_le_tmax(values, warn)
        if missing := [name for name, each in values.items() if np.isnan(each).any()]:
            raise InputError(
                f"{label} has no {missing[0]} around {clock.dates[np.isnan(values[missing[0]])][0]}. Add its files for"
                f" those years."
            )
        return self._case(clock, values, rows, own_days=method != "delta")

    def _without_gaps(self, values: Floats, today: Floats, clock: Clock, warn: Callable[[str], None]) -> Floats:
        """Today's weather stands in while warming up, and for up to two months' worth of later gaps."""
        gaps = np.isnan(values)
        counted = clock.days[gaps & (self.transient | (years_ending(clock.dates, 1) >= self.future[0]))].sum()
        if 0 < counted <= 62:
            warn(f"{counted:g} days are missing, and take today's weather.")
        return np.where(gaps, today, values) if counted <= 62 else values

    def _case(self, clock: Clock, values: dict[str, Floats], rows: Integers, own_days: bool = False) -> Case:
        """`rows` are the observed steps that stand for today's climate. With `own_days`, the weather is not theirs."""
        data, observed, today = self._data, self._observed.values, None
        temperatures = [name for name in values if name not in (PRECIP, PET)]
        warming = sum((values[name] - observed[name][rows] for name in temperatures), np.zeros(len(clock)))
        warming = (_running_mean_by_month(warming, clock) if own_days else warming) / max(len(temperatures), 1)
        if self.transient:
            warming = np.concatenate([np.zeros(len(data.clock)), warming])
            clock, rows = Clock(data.clock.start, clock.end, clock.step), np.append(np.arange(len(data.clock)), rows)
            values = {name: np.concatenate([observed[name], each]) for name, each in values.items()}
        forcing = replace(self._forcing(clock, values, rows), warming=warming)
        if own_days:  # how one day's storm fell among the sub-basins says nothing of another's
            is_observed = np.arange(len(clock)) < len(data.clock) * self.transient
            usual = data.forcing.usual_patterns(clock).items()
            patterns = {key: np.where(is_observed, forcing.patterns[key], each) for key, each in usual}
            forcing = replace(forcing, patterns={**forcing.patterns, **patterns})
        if self._has_cover:
            cover = data.forcing["snow_cover"][rows]
            today = self._forcing(clock, {name: each[rows] for name, each in observed.items()}, rows)
            forcing, today = forcing.with_values(snow_cover=cover), today.with_values(snow_cover=cover)
        if data.config.restart and clock.start != data.clock.start:
            self._warn(
                f"The state in `restart` is that of {data.clock.start}, so the futures do not start from it. They start"
                f" on {clock.start} from the parameters' stores, with a year to warm up."
            )
        changed = data.with_forcing(forcing)
        counted = self.present.counted if clock == data.clock else counted_steps(changed, self.future)
        if self._is_control and self._ice:  # it stands for today, when the ice is all there
            return Case(changed, counted, PermanentIce(self._ice.share, np.full(len(data.bands), np.inf)), today)
        return Case(
            changed, counted, self._ice, today, data.project.shift_c_snow_days, len(data.clock) * self.transient
        )

    def _forcing(self, clock: Clock, values: dict[str, Floats], rows: Integers) -> Forcing:
        """Zones with weather of their own differ from the basin as they did in the observed `rows`."""
        named = {_FORCING_NAMES[name]: each for name, each in values.items()}
        patterns = {name: each[rows] for name, each in self._data.forcing.patterns.items()}
        return Forcing(clock, self._data.config.latitude, named, patterns=patterns)
