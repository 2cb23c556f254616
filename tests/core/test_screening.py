"""Faults that only a whole series shows are named with their dates, and long gaps are filled from another record."""

import numpy as np
import pandas as pd
import pytest

import headwater

from support.downloads import dataset, noted, read, refusal, study_file, warned
from support.studies import data_folder

DAYS = pd.date_range("2001-01-01", "2006-12-31", name="date")
SEASON = -np.cos(2 * np.pi * DAYS.day_of_year.to_numpy() / 365)


def climate(seed=1, wet=0.4, swing=9.0, noise=2.5):
    """Synthetic. `wet` is the chance of precipitation on each day."""
    generator = np.random.default_rng(seed)
    rain = (generator.random(len(DAYS)) < wet) * generator.gamma(0.8, 10, len(DAYS))
    flow = pd.Series(rain).ewm(span=30).mean().to_numpy() * 0.7 + 0.3
    warmth = 6 + swing * SEASON + generator.normal(0, noise, len(DAYS))
    return pd.DataFrame({"tmean_c": warmth.round(1), "precip_mm": rain.round(1), "discharge_m3s": flow.round(3)}, DAYS)


def marks(folder, table, name="a.csv", **changes):
    if name.endswith(".nc"):
        dataset(folder / name, DAYS, {column: ("", table[column]) for column in table})
    else:
        table.to_csv(folder / name)
    result = headwater.check(headwater.load(study_file(folder, name, observed={"discharge": name}, **changes)))
    found = result.tables["marks"].to_numpy().tolist() if "marks" in result.tables else []
    assert not found or found[0][2] in " ".join(result.summary["warnings"])
    return found


@pytest.mark.parametrize("name", ["a.csv", "a.nc"])
@pytest.mark.parametrize(
    ("column", "first", "last", "change", "kind"),
    [
        ("tmean_c", "2003-06-10", "2003-07-02", lambda own: -39.5 + np.arange(len(own)) % 3 / 10, "stuck"),
        ("tmean_c", "2003-04-01", "2003-04-09", lambda own: 17.7, "stuck"),
        ("tmean_c", "2003-06-10", "2003-07-02", lambda own: own - 50, "outlier"),
        ("precip_mm", "2003-05-01", "2003-05-10", lambda own: 4.2, "stuck"),
        ("precip_mm", "2003-05-01", "2003-05-01", lambda own: 999, "outlier"),
        ("discharge_m3s", "2004-02-01", "2004-03-31", lambda own: 2.5, "stuck"),
        ("discharge_m3s", "2004-02-01", "2004-02-03", lambda own: 0, "zeros"),
    ],
)
def test_a_faulty_spell_is_named(tmp_path, name, column, first, last, change, kind):
    table = climate()
    table.loc[first:last, column] = change(table.loc[first:last, column])
    assert marks(tmp_path, table, name) == [[column, kind, first, last]]
    assert marks(tmp_path, table, name, start="2005-01-01") == []


def test_a_gauge_that_reports_zeros_in_a_wet_season(tmp_path):
    table = climate()
    table.loc["2002-11-30":"2003-03-01", "precip_mm"] = [1, *[0] * 90, 1]
    assert marks(tmp_path, table) == [["precip_mm", "zeros", "2002-12-01", "2003-02-28"]]


@pytest.mark.parametrize(
    ("column", "change", "days"),
    [
        ("discharge_m3s", lambda own: own / 1000, 0),
        ("discharge_m3s", lambda own: own * 35.3, 0),
        ("discharge_m3s", lambda own: own * 10, 0),
        ("precip_mm", lambda own: own * 10, 15),
        ("precip_mm", lambda own: own / 25.4, 15),
        ("tmean_c", lambda own: own + 32, 3),
    ],
)
def test_a_change_of_unit_is_dated(tmp_path, column, change, days):
    table = climate()
    table.loc["2004-03-10":, column] = change(table.loc["2004-03-10":, column])
    (date,) = [first for name, kind, first, _ in marks(tmp_path, table) if (name, kind) == (column, "jump")]
    assert abs(pd.Timestamp(date) - pd.Timestamp("2004-03-10")).days <= days


def test_seasons_too_weak_for_the_place(tmp_path):
    table = climate()
    table["tmean_c"] = ((table["tmean_c"] * 1.8 + 32) / 10).round(1)
    assert marks(tmp_path, table) == [["tmean_c", "seasons", "2001-01-01", "2006-12-31"]]
    assert marks(tmp_path, table, basin={"latitude": -9}) == []


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    "place",
    [{}, {"wet": 0.01}, {"wet": 0.8 * (SEASON > 0.3)}, {"wet": 0.6, "swing": 0.5, "noise": 0.3}],
    ids=["temperate", "desert", "monsoon", "equator"],
)
def test_sound_synthetic_climates_raise_no_alarm(tmp_path, seed, place):
    table = climate(seed, **place).assign(discharge_m3s=climate(seed)["discharge_m3s"])
    assert marks(tmp_path, table, basin={"latitude": 1 if "swing" in place else 30}) == []


@pytest.mark.slow
def test_real_weather_raises_no_alarm(tmp_path):
    for file in sorted((data_folder() / "basins").glob("*/forcing.csv")):
        weather = read(tmp_path, str(file)).inputs.weather
        assert not [each for variable in weather.variables.values() for each in variable.suspects]


def with_gap(folder, donor=lambda own: own, gap=slice("2003-01-01", "2003-04-30")):
    """The valley is 3 °C warmer in winter and 6 °C in summer, and has a half and a quarter of the precipitation."""
    truth, is_summer = climate()[["tmean_c", "precip_mm"]], DAYS.month.isin(range(4, 10))
    valley = truth.assign(
        tmean_c=truth["tmean_c"] + 3 + 3 * is_summer, precip_mm=truth["precip_mm"] / (2 + 2 * is_summer)
    )
    donor(valley).to_csv(folder / "valley.csv")
    truth.drop(truth.loc[gap].index).to_csv(folder / "a.csv")
    return truth


def as_range(valley):
    return valley.assign(tmin_c=valley["tmean_c"] - 2, tmax_c=valley["tmean_c"] + 7).drop(columns="tmean_c")


@pytest.mark.parametrize("donor", [lambda own: own, as_range])
def test_a_long_gap_is_filled_month_by_month(tmp_path, donor):
    truth = with_gap(tmp_path, donor)
    assert "`fill_from`" in refusal(tmp_path, "a.csv")
    study = headwater.load(study_file(tmp_path, {"file": "a.csv", "fill_from": "valley.csv"}))
    assert study.forcing[list(truth)].to_numpy() == pytest.approx(truth.to_numpy())
    assert "precip_mm is filled in 120 of the run's days (5.5 %)" in " ".join(headwater.run(study).summary["warnings"])
    assert headwater.check(study).tables["marks"].to_numpy().tolist()[0][1:] == ["filled", "2003-01-01", "2003-04-30"]
    study.save(tmp_path / "elsewhere" / "study.yaml")
    assert headwater.load(tmp_path / "elsewhere" / "study.yaml").forcing.equals(study.forcing)


def test_no_observed_day_is_touched(tmp_path):
    truth = with_gap(tmp_path, lambda own: climate(seed=2)[list(own)])
    data = read(tmp_path, {"file": "a.csv", "fill_from": "valley.csv"})
    observed = (DAYS < "2003-01-01") | (DAYS > "2003-04-30")
    assert data.forcing["precip"][observed].tolist() == truth["precip_mm"][observed].tolist()
    assert data.forcing["tmean"][observed].tolist() == truth["tmean_c"][observed].tolist()
    assert "The two hardly agree" in warned(data)


def test_what_one_record_leaves_the_next_fills(tmp_path):
    truth = with_gap(tmp_path, lambda own: own.drop(own.loc["2003-02-01":"2003-02-28"].index))
    assert "2003-02-01 to 2003-02-28 is missing" in refusal(tmp_path, {"file": "a.csv", "fill_from": "valley.csv"})
    grid = dataset(
        tmp_path / "grid.nc", DAYS, {"tas": ("K", truth["tmean_c"] + 270), "pr": ("mm", truth["precip_mm"] * 3)}
    )
    data = read(tmp_path, {"file": "a.csv", "fill_from": ["valley.csv", grid]})
    assert data.forcing["precip"] == pytest.approx(truth["precip_mm"].to_numpy())
    assert "in 28 of the run's days" in warned(data)


def test_a_record_is_extended_only_to_the_dates_that_the_study_gives(tmp_path):
    truth, entry = with_gap(tmp_path, gap=slice("2006-07-01", None)), {"file": "a.csv", "fill_from": "valley.csv"}
    assert str(read(tmp_path, entry).clock.end) == "2006-06-30"
    assert read(tmp_path, entry, end="2006-12-31").forcing["tmean"] == pytest.approx(truth["tmean_c"].to_numpy())


def test_a_record_that_cannot_serve_is_refused(tmp_path):
    entry = {"file": "a.csv", "fill_from": "valley.csv"}
    with_gap(tmp_path, lambda own: own["2002-12-25":"2003-04-30"])
    assert "shares too little tmean_c" in refusal(tmp_path, entry)
    with_gap(tmp_path, lambda own: own.assign(tmean_c=own["tmean_c"] + 273.15))
    assert "`fill_from: {file: valley.csv, units: {tmean: K}}`" in refusal(tmp_path, entry)


@pytest.mark.parametrize(("dropped", "is_whole"), [("2004-12-31", True), ("2004-02-29", True), ("2003-12-31", False)])
def test_years_of_365_days_need_no_key(tmp_path, dropped, is_whole):
    table = climate()[["tmean_c", "precip_mm"]]
    table.drop(dropped).to_csv(tmp_path / "a.csv")
    if not is_whole:
        assert f"{dropped} is missing" in refusal(tmp_path, "a.csv")
        return
    data, row = read(tmp_path, "a.csv"), DAYS.get_loc(dropped)
    assert data.forcing["tmean"][row] == pytest.approx(table["tmean_c"].iloc[[row - 1, row + 1]].mean())
    assert "since its years have 365 days" in noted(data)
