"""Weather forecasts, from files shaped as they are served to the traces that drive a model."""

import hashlib
import json
import pickle
from collections import namedtuple

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import headwater
from headwater._study.study import data_of
from headwater._workflows.forecast.archive import Archive
from headwater._workflows.forecast.weather_forecasts import WeatherForecasts
from headwater_core.base.clock import Clock
from headwater_core.base.diagnostics import InputError

from support.studies import data_folder, merged, synthetic

pytestmark = pytest.mark.slow

ISSUE = "2008-04-01"
Used = namedtuple("Used", "traces members days issued corrected_from notes warnings")
HERE = {"latitude": 46.0, "longitude": 8.0}


def steady(start="2001-01-01", end="2008-12-31", freq="D", **columns):
    """5 °C with a range of 6, and 2 mm a day."""
    usual = {"tmin_c": 2.0, "tmax_c": 8.0, "precip_mm": 2.0, "pet_mm": 1.0}
    table = pd.DataFrame(usual | columns, pd.date_range(start, end, freq=freq, name="date"))
    return table.dropna(axis=1, how="all")


def study(folder, entry, weather=None, model="mountain", **changes):
    path = synthetic(folder, model, 8, observed=None, **merged({"basin": HERE}, changes))
    (steady() if weather is None else weather).to_csv(folder / "weather.csv")
    return data_of(headwater.load(path).replace({"forecast.weather": entry}))


def issued(folder, entry, date=ISSUE, days=30, **options):
    """The weather forecast, its traces, and the earlier years."""
    data = study(folder, entry, **options)
    archive, start = Archive(data), np.datetime64(date)
    horizon = Clock(start, start + np.timedelta64(days - 1, "D"), data.clock.step)
    years = archive.earlier_years(horizon)
    weather = pickle.loads(pickle.dumps(WeatherForecasts(data, archive))).laid_over(years)
    return (
        Used(weather.traces, **weather.forecast, notes=weather.notes, warnings=weather.warnings),
        weather.traces,
        years.traces,
    )


def table(start=ISSUE, days=4, members=2, **columns):
    """Member m has 10 + m °C, and 3, 0, 3, 0... mm."""
    rows = [
        {"date": day, "member": member, "tmean_c": 10.0 + member, "precip_mm": 3.0 * (n % 2 == 0)}
        for member in range(members)
        for n, day in enumerate(pd.date_range(start, periods=days))
    ]
    return pd.DataFrame(rows).assign(**columns)


def seasonal(folder, issues=(ISSUE,), latitudes=(47.0, 46.0, 45.0)):
    """As SEAS5. At the middle cell, day d from 0 has 2, 8, 6 and 0 °C plus the member, and d + 1 + member mm."""
    cells = np.where(np.arange(9).reshape(3, 3) == 4, 0, 1)
    members, files = np.arange(3)[:, None], {}
    files["t2m"] = 273.15 + np.tile([2, 8, 6, 0], 4) + members, 6, "K", 5
    files["tp"] = np.cumsum(np.arange(1, 5) + members, axis=1) / 1000, 24, "m", 0.1
    for name, (values, step, units, elsewhere) in files.items():
        values = np.repeat(values[:, None, :, None, None] + elsewhere * cells, len(issues), axis=1)
        coordinates = {
            "number": [0, 1, 2],
            "forecast_reference_time": pd.to_datetime(list(issues)),
            "forecast_period": ("forecast_period", step * np.arange(1.0, values.shape[2] + 1), {"units": "hours"}),
            "latitude": list(latitudes),
            "longitude": [7.0, 8.0, 9.0],
        }
        xr.Dataset({name: (list(coordinates), values, {"units": units})}, coordinates).to_netcdf(
            folder / f"s_{name}.nc"
        )
    return "s_*.nc"


def short_range(start=ISSUE, totals=None, units="mm"):
    """As GEPS: 14 steps of 6 h from the start, which make three whole days. It warms by 1 °C a step."""
    totals = [0, 1, 2, 3, 4, 3.99, 4, 4, 6, 6, 7, 8, 9, 50] if totals is None else totals
    variables = {
        "tas": (("member", "time"), np.tile(np.arange(14.0), (2, 1)), {"units": "degC", "GRIB_units": "K"}),
        "pr": (("member", "time"), np.outer([1, 2], totals), {"units": units}),
    }
    return xr.Dataset(variables, {"time": pd.date_range(start, periods=14, freq="6h")})


def said(texts, words):
    return any(words in text for text in texts)


def test_a_seasonal_grid_in_two_files_with_different_steps(tmp_path):
    forecast, traces, _ = issued(tmp_path, seasonal(tmp_path))
    assert forecast[1:5] == (3, 4, ISSUE, 0)
    for member in range(3):
        assert_allclose(traces[member]["precip"][:5], [*(np.arange(1, 5) + member), 2])
        assert_allclose(traces[member]["tmean"][:5], [4 + member] * 4 + [5])
        assert_allclose(traces[member]["tmax"] - traces[member]["tmin"], 6)
    assert said(forecast.warnings, "not corrected for bias")
    assert said(forecast.warnings, "not brought to the study's elevation")


def test_a_grid_is_averaged_over_the_outline(tmp_path):
    ring = [[8.3, 45.9], [8.7, 45.9], [8.7, 46.1], [8.3, 46.1], [8.3, 45.9]]
    (tmp_path / "basin.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    _, traces, _ = issued(tmp_path, seasonal(tmp_path), basin={"outline": "basin.geojson"})
    assert_allclose(traces[0]["tmean"][:4], 4 + 5 / 2, atol=0.05)  # half of it is in the next cell


def test_the_files_digests_are_recorded(tmp_path):
    data = study(tmp_path, seasonal(tmp_path))
    WeatherForecasts(data, Archive(data))
    for path in (tmp_path / "s_t2m.nc", tmp_path / "s_tp.nc"):
        assert data.log.digests[path] == hashlib.sha256(path.read_bytes()).hexdigest()


def test_valid_times_with_noise_in_the_totals_and_a_part_day(tmp_path):
    forecast, traces, _ = issued(tmp_path, short_range())
    assert forecast.days == 3
    assert_allclose(traces[1]["precip"][:4], [8, 4, 6, 2])
    assert_allclose(traces[1]["tmean"][:4], [2, 6, 10, 5])
    assert said(forecast.notes, "was not checked")


def test_a_reference_time_named_time_with_a_file_for_each_member(tmp_path):
    whole = short_range().rename(time="step").assign_coords(step=pd.to_timedelta(6 * np.arange(14), "h"))
    for member in range(2):
        whole.isel(member=member).assign_coords(time=pd.Timestamp(ISSUE), number=member).to_netcdf(
            tmp_path / f"m{member}.nc"
        )
    forecast, traces, _ = issued(tmp_path, "m?.nc")
    assert forecast.members == 2
    assert_allclose([each["precip"][:3] for each in traces[:2]], [[4, 2, 3], [8, 4, 6]])


def test_valid_times_by_issue_and_step_with_daily_extremes(tmp_path):
    starts, leads = pd.to_datetime(["2008-03-01", ISSUE]), pd.to_timedelta([1, 2, 3], "D")
    values = {"mn2t24": ([270, 271, 272], "K"), "mx2t24": ([280, 283, 286], "K"), "tp": ([5, 0, 1], "kg m**-2")}
    variables = {name: (("time", "step"), [own, own], {"units": units}) for name, (own, units) in values.items()}
    forecasts = xr.Dataset(variables, {"time": starts, "step": leads})
    forecasts["valid_time"] = forecasts.time + forecasts.step
    _, traces, _ = issued(tmp_path, forecasts, "2008-03-01", weather=steady(pet_mm=np.nan), model="gr4j")
    assert_allclose([traces[0]["tmin"][:3], traces[0]["tmax"][:3]], [[-3.15, -2.15, -1.15], [6.85, 9.85, 12.85]])
    assert_allclose(traces[0]["precip"][:3], [5, 0, 1], atol=1e-9)


def test_a_table_whose_steps_grow(tmp_path):
    times = pd.Timestamp(ISSUE) + pd.to_timedelta([*range(0, 24, 3), *range(24, 49, 6)], "h")
    pd.DataFrame({"time": times, "temp (°F)": 50, "precip (cm)": np.arange(13) / 10}).to_csv(tmp_path / "f.csv")
    forecast, traces, _ = issued(tmp_path, "f.csv")
    assert forecast.days == 2
    assert_allclose([traces[0]["precip"][:2], traces[0]["tmean"][:2]], [[8, 4], [10, 10]])


def test_a_rate_is_that_of_the_step_before_its_time(tmp_path):
    rates = np.array([0, 4, 4, 4, 4, 0, 0, 0, 8, 0, 0, 0, 0, 9]) / 86_400
    _, traces, _ = issued(tmp_path, short_range(totals=rates, units="kg m-2 s-1"))
    assert_allclose(traces[0]["precip"][:3], [4, 2, 0], atol=1e-9)


def test_days_are_local(tmp_path):
    _, west, _ = issued(tmp_path, short_range(), "2008-04-02", basin={"utc_offset": -6})
    assert_allclose([west[0]["precip"][:2], west[0]["tmean"][:2]], [[2, 44], [7, 11]])
    forecast, east, _ = issued(tmp_path, short_range(), basin={"utc_offset": 6})
    assert_allclose(east[0]["precip"][:3], [4, 1, 4])
    assert said(forecast.notes, "6 h after local midnight")


def test_a_run_at_noon_serves_the_next_day(tmp_path):
    _, traces, _ = issued(tmp_path, short_range("2008-03-31 12:00"))
    assert_allclose(traces[0]["precip"][:2], [2, 3])
    with pytest.raises(InputError, match=r"for 2008-04-01.*first whole day is 2008-04-02"):
        issued(tmp_path, short_range("2008-04-01 12:00"))


def test_members_and_years_are_used_evenly(tmp_path):
    weather = steady().assign(precip_mm=lambda each: each.index.year - 2000.0)
    table(members=9).to_csv(tmp_path / "f.csv", index=False)
    _, traces, _ = issued(tmp_path, "f.csv", weather=weather)
    assert_allclose([each["tmean"][0] for each in traces], range(10, 19))
    assert_allclose([each["precip"][4] for each in traces], [7, 6, 5, 4, 3, 2, 1, 7, 6])
    assert_allclose(traces[0]["precip"][:4], [3, 0, 3, 0])
    forecast, traces, _ = issued(tmp_path, table(members=1).drop(columns="member"))
    assert (forecast.members, len(traces)) == (1, 7)


@pytest.mark.parametrize(("accumulated", "expected"), [(True, [1, 1, 0, 1]), (False, [1, 2, 2, 3])])
def test_the_entry_settles_what_the_values_cannot(tmp_path, accumulated, expected):
    rising = table(members=1, precip_mm=[1, 2, 2, 3])
    with pytest.raises(InputError, match="not clear whether its precipitation is accumulated"):
        issued(tmp_path, rising)
    _, traces, _ = issued(tmp_path, {"file": rising, "accumulated": accumulated})
    assert_allclose(traces[0]["precip"][:4], expected)


def test_the_elevation_is_the_entrys_or_else_the_orographys(tmp_path):
    forecast, traces, _ = issued(tmp_path, {"file": table(), "elevation_m": 1000})
    assert_allclose([traces[0][name][0] for name in ("tmin", "tmean", "tmax")], [0.5, 3.5, 6.5])
    assert not said(forecast.warnings, "elevation")
    surface = xr.Dataset({"z": (("lat", "lon"), np.full((2, 2), 2200 * 9.80665), {"units": "m**2 s**-2"})})
    surface.assign_coords(lat=[45.5, 46.5], lon=[7.5, 8.5]).to_netcdf(tmp_path / "z.nc")
    _, traces, _ = issued(tmp_path, [seasonal(tmp_path), "z.nc"])
    assert_allclose(traces[0]["tmean"][0], 4 + 1.3)


def test_a_forecasts_own_range_serves_a_study_that_has_one(tmp_path):
    own = table(tmin_c=0.0, tmax_c=14.0).drop(columns="tmean_c")
    _, traces, _ = issued(tmp_path, own, weather=steady(pet_mm=np.nan), model="gr4j")
    assert_allclose([traces[0][name][0] for name in ("tmin", "tmean", "tmax")], [0, 7, 14])
    _, traces, _ = issued(tmp_path, own, weather=steady(tmin_c=np.nan, tmax_c=np.nan, tmean_c=5.0))
    assert_allclose([traces[0][name][0] for name in ("tmin", "tmean", "tmax")], [7, 7, 7])


def archive_of(*issues, **columns):
    return pd.concat(
        [table(each, 5, 1, issue_date=each, tmean_c=8.0, precip_mm=4.0).assign(**columns) for each in issues]
    )


def test_bias_comes_from_past_forecasts_of_the_same_season(tmp_path):
    spring = archive_of(*(f"{year}-04-01" for year in range(2002, 2009)))
    autumn = archive_of("2006-10-01", "2007-10-01", tmean_c=-20.0)
    forecast, traces, _ = issued(tmp_path, {"file": pd.concat([spring, autumn]), "elevation_m": 2000})
    assert forecast.corrected_from == 6
    # 30 days that were 3 °C too warm, with 120 mm for 60.
    assert_allclose(traces[0]["tmean"][:5], 8 - 3 * 30 / 40)
    assert_allclose(traces[0]["precip"][:5], 4 * 160 / 220)
    assert not said(forecast.warnings, "bias")


def test_bias_is_that_of_like_leads(tmp_path):
    drifting = [
        table(f"{y}-04-01", 14, 1, issue_date=f"{y}-04-01", tmean_c=[5] * 7 + [14] * 7) for y in range(2003, 2009)
    ]
    _, traces, _ = issued(tmp_path, {"file": pd.concat(drifting), "elevation_m": 2000})
    assert_allclose(traces[0]["tmean"][:14], [5] * 7 + [14 - 9 * 35 / 45] * 7)


def test_nothing_from_the_issue_date_on_is_used(tmp_path):
    past, later = archive_of("2008-03-29", ISSUE), archive_of("2008-04-02", tmean_c=30.0)
    changed = steady()
    changed.loc[ISSUE:] += 9
    forecast, traces, _ = issued(tmp_path, {"file": past, "elevation_m": 2000})
    _, others, _ = issued(tmp_path, {"file": pd.concat([past, later]), "elevation_m": 2000}, weather=changed)
    assert (forecast.issued, forecast.corrected_from) == (ISSUE, 1)
    assert_allclose(traces[0]["tmean"][0], 8 - 3 * 3 / 13)
    assert said(forecast.warnings, "some bias may remain")
    for name in ("tmean", "precip"):
        assert_array_equal(traces[0][name], others[0][name])


def test_one_of_several_reference_times_is_chosen(tmp_path):
    forecast, _, _ = issued(tmp_path, seasonal(tmp_path, ("2007-04-01", "2008-03-31", "2008-04-02")))
    assert forecast[1:5] == (3, 3, "2008-03-31", 1)


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        (table("2008-03-28", 8), "2008-03-28 is 4 days old on 2008-04-01"),
        (table(tmean_c=25.0), "a mean of 25.0 °C, and the same days of earlier years have 5.0 °C"),
        (table(precip_mm=50.0), "has 200.0 mm"),
        (table(days=30, precip_mm=0.002), "has 0.1 mm"),
        (table(precip_mm=2.0), "never changes"),
        (table(days=5, precip_mm=[1, 2, 3, 4, 5] * 2), "taken to be for the day that starts at its time"),
        (table().iloc[:-1], "some members end before the others"),
        (table(latitude=46.5, longitude=8.0), "56 km from the basin"),
    ],
)
def test_what_is_doubtful_gets_a_warning(tmp_path, entry, words):
    assert said(issued(tmp_path, entry)[0].warnings, words)


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        (table("2008-04-02"), "for 2008-04-01.*issued on 2008-04-02, which is later"),
        (table(issue_date="2008-04-02"), "for 2008-04-01.*issued on 2008-04-02, which is later"),
        (table("2008-03-20"), "for 2008-04-01.*ends on 2008-03-23"),
        (table(latitude=42.0, longitude=2.0), "42.00° N 2.00° E.*46.00° N 8.00° E"),
        ({"file": short_range(), "latitude": 46, "longitude": -74}, "46.00° N 74.00° W.*46.00° N 8.00° E"),
        (table().drop(columns="precip_mm"), "has no precipitation"),
        (table().drop(columns="tmean_c"), "has no temperature"),
        (table().drop(columns="member"), "duplicate|more than once"),
        (table().drop(index=5), "member 1 has no tmean at 2008-04-02"),
        (table().drop(index=[1, 5]), "has a gap after 2008-04-01"),
        (table(days=15).iloc[:15:7], "steps of over a day"),
        (table(issue_date="soon"), "issue_date 'soon' is not a clear date"),
        (table(tmean_c=280.0), "above 65"),
        ([table(), table(tmean_c=0.0)], "different tmean for the same member and time"),
        ([table().drop(columns="tmean_c"), table(members=3).drop(columns="precip_mm")], "the same members"),
        ({"file": table(), "accumulated": True}, "not a total since the start"),
        ({"file": table(), "columns": {"tmin": "low"}}, "has no 'low'"),
        ({"file": short_range(), "units": {"tmean": "K"}}, "not possible"),
        (short_range(units="furlongs"), "'furlongs' is not a unit for pr"),
        (short_range(totals=[0, *[1, 2] * 6, 1]), "not clear whether"),
        (short_range().rename(member="run"), "dimension 'run'"),
        ("absent_*.nc", "no file matches"),
    ],
)
def test_what_cannot_be_right_is_refused(tmp_path, entry, words):
    with pytest.raises(InputError, match=words):
        issued(tmp_path, entry)


def test_a_grid_for_another_place_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"43.00° N 8.00° E, is 334 km from the basin at 46.00° N 8.00° E"):
        issued(tmp_path, seasonal(tmp_path, latitudes=(43.0, 42.0, 41.0)))


def test_a_monthly_model_takes_whole_months(tmp_path):
    forecast, traces, _ = issued(tmp_path, table(days=45), days=61, weather=steady(pet_mm=np.nan), model="sixpar")
    assert forecast.days == 30
    assert_allclose([traces[1]["precip"], traces[1]["tmean"]], [[1.5, 2], [11, 5]])
    with pytest.raises(InputError, match="within the month that is the model's step"):
        issued(tmp_path, table(days=16), days=61, model="sixpar")


def test_an_hourly_model_takes_the_forecasts_hours_or_else_the_years_cycle(tmp_path):
    hours = steady(end="2008-12-31 23:00", freq="h", tmin_c=np.nan, tmax_c=np.nan, precip_mm=0.1, pet_mm=0.05)
    options = {"weather": hours.assign(tmean_c=hours.index.hour - 6.5), "model": "hms", "step": "hour"}
    _, traces, _ = issued(tmp_path, short_range(), **options)
    assert_allclose(traces[0]["precip"][:48], [4] * 24 + [0] * 18 + [8] * 6, atol=1e-9)
    assert_allclose(traces[0]["tmean"][:72], (np.arange(72) + 0.5) / 6)
    forecast, traces, _ = issued(tmp_path, table(), **options)
    assert_allclose(traces[0]["tmean"][:24], np.arange(24) - 1.5)
    assert said(forecast.warnings, "spread evenly")


def test_zones_keep_their_differences_and_their_usual_share(tmp_path):
    odd = np.arange(len(steady())) % 2
    zones = {f"t{n}": 10.0 - 3 * n for n in range(4)} | {"p0": 4.0 * odd, "p1": 2.0, "p2": 2.0, "p3": 4.0 - 4 * odd}
    columns = {"tmean": {n + 1: f"t{n}" for n in range(4)}, "precip": {n + 1: f"p{n}" for n in range(4)}}
    forcing = {"weather": {"file": "weather.csv", "columns": columns}, "elevation_m": None}
    weather = steady(tmin_c=np.nan, tmax_c=np.nan, precip_mm=np.nan, **zones)
    _, traces, _ = issued(tmp_path, table(), weather=weather, model="mountain", forcing=forcing)
    bands = traces[0].on_bands(4)
    # The areas are 40, 0, 30 and 20 km², so the lowest zone is 4 °C warmer than the basin.
    assert_allclose(bands["tmean"][0], [14, 11, 8, 5])
    assert_allclose(bands["precip"][0], 3, rtol=1e-3)


@pytest.mark.parametrize("model", ["mountain", "srm", "hms", "sixpar", "gr4j"])
def test_a_members_weather_reaches_every_model(tmp_path, model):
    """It must be driven as it would be by the same weather in the study's own file."""
    own = steady().drop(columns="pet_mm")
    came = own.copy()
    came.loc[ISSUE:"2008-04-30"] = [[7, 13, 3], [7, 13, 0]] * 15
    _, traces, years = issued(tmp_path, table(days=30), weather=own, model=model)
    data = study(tmp_path, table(), came, model)
    real = Archive(data).on(traces[0].clock)
    real = real.with_values(**{name: years[0][name] for name in ("snow_cover",) if name in real})
    node = data.network.top
    driven, expected, without = (node.series_under(each) for each in (traces[0], real, years[0]))
    for name in expected:
        assert_allclose(driven[name], expected[name], atol=1e-9)
    assert sum(not np.allclose(driven[name], without[name]) for name in driven) >= 2


def real_files(folder, name, date, **changes):
    path = data_folder() / "forecasts" / "ensemble_weather" / name
    weather = steady(f"{int(date[:4]) - 6}-01-01", date)
    return path, *issued(folder, path.as_posix(), date, 240, weather=weather, **changes)[:2]


@pytest.mark.parametrize(
    ("name", "date", "to_mm"),
    [("geps_2020-12-10.nc", "2020-12-10", 1), ("geps_caspar_2018-06-01.nc", "2018-06-01", 1e3)],
)
def test_geps(tmp_path, name, date, to_mm):
    path, forecast, traces = real_files(tmp_path, name, date)
    assert forecast[1:4] == (20, 15, date)
    with xr.open_dataset(path) as file:
        precip = to_mm * file.pr.isel(time=slice(0, None, 4)).diff("time")
        tmean = file.tas.rolling(time=2).mean().isel(time=slice(1, 61)).coarsen(time=4).mean()
    assert_allclose([each["precip"][:15] for each in traces], precip, atol=0.02)
    assert_allclose([each["tmean"][:15] for each in traces], tmean, atol=1e-4)


def test_seas5(tmp_path):
    point = {"latitude": 42.3, "longitude": 2.5}
    path, forecast, traces = real_files(tmp_path, "seas5_*.nc", "2024-04-01", basin=point)
    assert forecast[1:4] == (51, 215, "2024-04-01")
    t2m, tp = (
        xr.load_dataarray(path.with_name(name), decode_timedelta=False).sel(point, method="nearest").squeeze()
        for name in ("seas5_t2m_2024-04.nc", "seas5_tp_2024-04.nc")
    )
    assert_allclose(np.cumsum([each["precip"][:215] for each in traces], axis=1), 1000 * tp, atol=0.25)
    tmean = t2m.rolling(forecast_period=2).mean().coarsen(forecast_period=4).mean() - 273.15
    assert_allclose([each["tmean"][1:215] for each in traces], tmean[:, 1:], atol=1e-3)
    assert_allclose([each["tmean"][0] for each in traces], t2m[:, :4].mean("forecast_period") - 273.15, atol=1e-3)
    with pytest.raises(InputError, match=r"43.30° N 3.50° E.*46.00° N 8.00° E"):
        real_files(tmp_path, "seas5_*.nc", "2024-04-01")
