"""What a file states of its times is obeyed. All files are synthetic."""

import zipfile

import numpy as np
import pandas as pd
import pytest

from support.climate_files import climate_series, netcdf
from support.downloads import DAYS, RAIN, TIDY, WARMTH, dataset, flow, noted, read, refusal, warned

HOURS = pd.date_range("2001-01-01", "2001-03-01", freq="h", inclusive="left")
FALLEN = pd.Series(np.random.default_rng(0).gamma(0.3, 1, len(HOURS)).round(2), HOURS)  # in the hour that starts then
FALLEN.iloc[-1] = FALLEN.iloc[-2]
ENDED = FALLEN.shift(1, fill_value=9.0)
SO_FAR = FALLEN.groupby(HOURS.date).cumsum().shift(1, fill_value=9.0)
BY_DAY = FALLEN.resample("D").sum()
KELVIN = pd.Series(270.15 + HOURS.hour, HOURS)


def era5(path, tp, **options):
    variables = {"t2m": ("K", KELVIN[tp.index].to_numpy("f4")), "tp": ("m", tp.to_numpy("f4") / 1000)}
    return dataset(path, tp.index, variables, **options)


@pytest.mark.parametrize("tp", [ENDED, SO_FAR], ids=["ERA5", "ERA5-Land"])
def test_hours_end_at_their_stamps_and_only_era5_lands_accumulate(tmp_path, tp):
    name = era5(tmp_path / "a.nc", tp)
    np.testing.assert_allclose(read(tmp_path, name, step="hour").forcing["precip"] / 24, FALLEN, atol=1e-4)
    daily = read(tmp_path, name)
    np.testing.assert_allclose(daily.forcing["precip"], BY_DAY, atol=1e-4)
    assert [daily.forcing[name][0] for name in ("tmin", "tmean", "tmax")] == pytest.approx([-3, 8.5, 20], abs=1e-4)
    assert "recognised as ERA5" in noted(daily)
    np.testing.assert_allclose(climate_series(tmp_path / name).values["precip_mm"], BY_DAY, atol=1e-4)


def test_a_day_that_ends_in_the_next_file_and_an_archive(tmp_path):
    packed = {"tp": {"dtype": "int16", "scale_factor": 1e-6, "add_offset": 0.03, "_FillValue": -32767}}
    for month in ("2001-01", "2001-02"):
        era5(tmp_path / f"{month}.nc", SO_FAR[month], time="time", encoding=packed)
    np.testing.assert_allclose(read(tmp_path, "2001-*.nc").forcing["precip"], BY_DAY, atol=2e-3)
    with zipfile.ZipFile(tmp_path / "download.nc", "w") as archive:
        for path in sorted(tmp_path.glob("2001-*")):
            archive.write(path, path.name)
    np.testing.assert_allclose(read(tmp_path, "download.nc").forcing["precip"], BY_DAY, atol=2e-3)


def test_every_third_hour(tmp_path):
    land = read(tmp_path, era5(tmp_path / "a.nc", SO_FAR[::3]), end="2001-02-27")
    np.testing.assert_allclose(land.forcing["precip"], BY_DAY[:-1], atol=1e-4)
    sampled = read(tmp_path, era5(tmp_path / "a.nc", 0 * ENDED[::3] + 0.5))
    np.testing.assert_allclose(sampled.forcing["precip"], 12, rtol=1e-6)
    assert "one hour's amount" in warned(sampled)


def test_accumulation_under_other_names(tmp_path):
    pd.DataFrame({"date": HOURS, "tmean_c": 0, "precip_mm": SO_FAR}).to_csv(tmp_path / "a.csv", index=False)
    found = read(tmp_path, "a.csv")
    np.testing.assert_allclose(found.forcing["precip"], BY_DAY, atol=1e-9)
    assert "total so far" in warned(found)
    local = pd.DataFrame({"date": HOURS + pd.Timedelta(hours=6), "tmean_c": 0, "precip_mm": SO_FAR})
    local.to_csv(tmp_path / "a.csv", index=False)
    assert "accumulated: daily" in warned(read(tmp_path, "a.csv"))
    found = read(tmp_path, {"file": "a.csv", "accumulated": "daily"})
    np.testing.assert_allclose(found.forcing["precip"], FALLEN.shift(6).resample("D").sum()[1:], atol=1e-9)


def test_local_days(tmp_path):
    name = era5(tmp_path / "a.nc", SO_FAR)
    found = read(tmp_path, name, basin={"utc_offset": -8})
    np.testing.assert_allclose(found.forcing["precip"], FALLEN.shift(-8).resample("D").sum()[:-1], atol=1e-4)
    assert "about -8 here" in warned(read(tmp_path, name, basin={"longitude": -120}))


@pytest.mark.parametrize(
    ("attributes", "per_day", "said"),
    [({"GRIB_stepType": "avgad"}, True, ""), ({}, True, "amount a day"), ({}, False, "a month's total")],
)
def test_metres_in_era5s_months_are_metres_a_day(tmp_path, attributes, per_day, said):
    months = pd.date_range("2001-01-01 06:00", periods=24, freq="MS")
    tp = 0.003 * (np.ones(24) if per_day else months.days_in_month)
    name = dataset(tmp_path / "a.nc", months, {"t2m": ("K", np.full(24, 275.0)), "tp": ("m", tp, attributes)})
    found = read(tmp_path, name, step="month")
    np.testing.assert_allclose(found.forcing["precip"], 3)
    assert said in warned(found)
    np.testing.assert_allclose(climate_series(tmp_path / name).values["precip_mm"], 3)


@pytest.mark.parametrize(("units", "methods", "value"), [("mm", "time: mean", 3.0), ("mm/day", "time: sum", 93.0)])
def test_cell_methods_tell_means_from_totals(tmp_path, units, methods, value):
    variables = {
        "pr": (units, [value] * 2, {"cell_methods": methods}),
        "tas": ("K", [280, 281], {"cell_methods": "time: maximum"}),
    }
    values = climate_series(
        tmp_path / dataset(tmp_path / "a.nc", pd.to_datetime(["2001-07-16", "2001-08-16"]), variables)
    ).values
    assert {name: each[0] for name, each in values.items()} == pytest.approx({"precip_mm": 3, "tmax_c": 6.85})


@pytest.mark.parametrize(
    ("how", "name", "expected"),
    [("max", "tmax_c", 6.85), ("min", "tmin_c", 6.85), ("mean", "precip_mm", 24), ("sum", "precip_mm", 1)],
)
def test_era5s_daily_statistics(tmp_path, how, name, expected):
    variables = {"t2m": ("K", [280.0] * 3), "tp": ("m", [0.001] * 3)}
    dataset(tmp_path / "a.nc", DAYS[:3], variables, attrs={"history": f"daily_reduce(2m_temperature, how={how})"})
    assert climate_series(tmp_path / "a.nc").values[name] == pytest.approx([expected] * 3)


def test_months_since(tmp_path):
    series = climate_series(
        netcdf(tmp_path / "a.nc", {"tas": ("degC", [1, 2, 3])}, [0.5, 1.5, 2.5], "months since 2001-11-01")
    )
    assert (str(series.clock.start), str(series.clock.end), series.monthly) == ("2001-11-01", "2002-01-31", True)


@pytest.mark.parametrize(
    ("units", "bounds", "first"),
    [
        ("hours since 2001-01-01", [[-6, 18], [18, 42]], "2001-01-01"),
        ("hours since 2001-01-01", [[6, 30], [30, 54]], "2001-01-01"),
        ("hours since 2001-01-01 00:00:00 +08:00", None, "2001-01-02"),
    ],
)
def test_the_days_boundary(tmp_path, units, bounds, first):
    netcdf(tmp_path / "a.nc", {"tas": ("degC", [1, 2]), "pr": ("mm", [3, 4])}, [24, 48], units, bounds=bounds)
    found = read(tmp_path, "a.nc")
    assert (str(found.clock.start), found.forcing["precip"].tolist()) == (first, [3, 4])


def test_stamps_with_no_bounds_are_doubted_until_the_study_says(tmp_path):
    TIDY.set_axis(DAYS + pd.Timedelta(hours=7)).to_csv(tmp_path / "a.csv")
    assert "stamped at 7 h" in warned(read(tmp_path, "a.csv"))
    found = read(tmp_path, {"file": "a.csv", "stamp": "end"})
    assert (str(found.clock.start), warned(found)) == ("2000-12-31", "")
    name = dataset(tmp_path / "a.nc", HOURS, {"tas": ("K", KELVIN), "pr": ("mm", ENDED)})
    assert "start or the end" in warned(read(tmp_path, name))
    np.testing.assert_allclose(read(tmp_path, {"file": name, "stamp": "end"}).forcing["precip"], BY_DAY)


def test_the_same_instants_in_any_offset(tmp_path):
    hours = pd.date_range("2020-03-06", periods=96, freq="h", tz="UTC")
    pd.DataFrame({"date": hours, "tmean_c": 5, "precip_mm": 0}).to_csv(tmp_path / "a.csv", index=False)
    gauge = pd.DataFrame({"date": hours.tz_convert("America/Denver"), "discharge_m3s": np.arange(96)})
    gauge.to_csv(tmp_path / "q.csv", index=False)  # daylight saving starts on the third day
    assert flow(tmp_path, "q.csv", weather="a.csv", step="hour").tolist() == list(range(96))
    assert flow(tmp_path, "q.csv", weather="a.csv").tolist() == pytest.approx([11.5, 35.5, 59.5, 83.5])
    gauge.assign(date=hours.tz_localize(None) + pd.Timedelta(hours=2)).to_csv(tmp_path / "q.csv", index=False)
    assert "does not say what its own are in" in warned(
        read(tmp_path, "a.csv", step="hour", observed={"discharge": "q.csv"})
    )
    assert flow(tmp_path, {"file": "q.csv", "utc_offset": 2}, weather="a.csv", step="hour").tolist() == list(range(96))


def test_a_gauge_that_changes_its_interval_and_a_day_with_too_little(tmp_path):
    times = pd.date_range("2001-01-01", periods=24, freq="h").append(
        pd.date_range("2001-01-02", periods=200, freq="15min")
    )
    pd.DataFrame({"date": times, "discharge_m3s": times.day * 1.0}).to_csv(tmp_path / "q.csv", index=False)
    assert flow(tmp_path, "q.csv").tolist() == pytest.approx([1, 2, 3])  # the fourth has two hours


def test_weather_in_parts(tmp_path):
    WARMTH[:"2001"].to_csv(tmp_path / "t_1.csv")
    WARMTH["2002":].to_csv(tmp_path / "t_2.csv")
    pd.DataFrame({"rain": RAIN * (WARMTH > 0), "snow": RAIN * (WARMTH <= 0)}).to_csv(tmp_path / "p.csv")
    found = read(tmp_path, ["t_*.csv", {"file": "p.csv", "columns": {"precip": ["rain", "snow"]}}]).forcing
    assert (found["tmean"].tolist(), found["precip"].tolist()) == (WARMTH.tolist(), RAIN.tolist())
    assert "precip: [rain, snow]" in refusal(tmp_path, ["t_*.csv", "p.csv"])
    assert "no file matches" in refusal(tmp_path, "x_*.csv")


def test_files_that_differ(tmp_path):
    (RAIN + 1).to_csv(tmp_path / "other.csv")
    assert "give each entry its `elevation_m`" in refusal(tmp_path, ["w.csv", "other.csv"])
    for entries in (
        ["w.csv", {"file": "other.csv", "columns": {"precip": "precip_mm"}}],
        [{"file": "w.csv", "columns": {"precip": False}}, "other.csv"],
    ):
        assert read(tmp_path, entries).forcing["precip"].tolist() == (RAIN + 1).tolist()


def test_local_midnights_written_in_utc(tmp_path):
    TIDY.tz_localize("Europe/Zurich").tz_convert("UTC").to_csv(tmp_path / "a.csv")
    assert "give `basin.utc_offset`" in warned(read(tmp_path, "a.csv", end="2001-03-01"))
    found = read(tmp_path, "a.csv", basin={"utc_offset": 1})
    assert (str(found.clock.start), found.forcing["precip"].tolist()) == ("2001-01-01", RAIN.tolist())


def test_a_logger_that_changes_its_step(tmp_path):
    hourly = TIDY["2003":].reindex(
        pd.date_range("2003", "2004", freq="h", inclusive="left", name="date"), method="ffill"
    )
    table = pd.concat([TIDY[:"2002"], hourly.assign(precip_mm=hourly["precip_mm"] / 24)])
    table.assign(discharge_m3s=table["tmean_c"] + 9).to_csv(tmp_path / "a.csv")
    found = read(tmp_path, "a.csv", observed={"discharge": "a.csv"})
    np.testing.assert_allclose([found.forcing["precip"], found.observed], [RAIN, WARMTH + 9], atol=1e-9)


def test_one_time_of_day_from_era5_land(tmp_path):
    about = {"GRIB_iDirectionIncrementInDegrees": 0.1}
    variables = {"t2m": ("K", WARMTH + 273.15, {"GRIB_stepType": "instant"}), "tp": ("m", RAIN / 1000, about)}
    found = read(
        tmp_path,
        dataset(tmp_path / "a.nc", DAYS, variables, encoding={"valid_time": {"units": "seconds since 1970-01-01"}}),
    )
    np.testing.assert_allclose(found.forcing["precip"], RAIN[1:])
    assert warned(found).count("has one value a day") == 2


def test_fresh_snow_is_not_added_as_water_in_silence(tmp_path):
    pd.DataFrame({"tmean_c": WARMTH, "Rain (mm)": 1, "Snow (cm)": 2}).to_csv(tmp_path / "a.csv")
    entry = {"file": "a.csv", "columns": {"precip": ["Rain (mm)", "Snow (cm)"]}}
    assert "Snow (cm): 0.1 cm" in warned(read(tmp_path, entry))
    assert read(tmp_path, entry | {"units": {"Snow (cm)": "0.1 cm"}}).forcing["precip"][0] == 3


@pytest.mark.parametrize(("last", "factor", "is_spliced"), [("2002", 2, True), ("2003", 2, False), ("2002", 1, False)])
def test_a_product_that_takes_over_from_one_that_it_disagrees_with_is_named(tmp_path, last, factor, is_spliced):
    (factor * RAIN[:last]).rename("gauge_mm").to_csv(tmp_path / "gauge.csv")
    said = warned(read(tmp_path, ["w.csv", {"file": "gauge.csv", "columns": {"precip": "gauge_mm"}}]))
    assert ("on 365 dates from 2003-01-01 to 2003-12-31, only w.csv has precip_mm" in said) == is_spliced
    assert ("may shift" in said) == is_spliced


def test_a_gap_in_monthly_weather_is_not_sent_to_the_filling_of_days(tmp_path):
    months = TIDY.resample("MS").agg({"tmean_c": "mean", "precip_mm": "sum"})
    months.drop(months.index[7]).to_csv(tmp_path / "w.csv")
    assert "`model: glacier`" in refusal(tmp_path)
    said = refusal(tmp_path, step="month")
    assert "fill_from" in said and "fill_gaps_days" not in said
