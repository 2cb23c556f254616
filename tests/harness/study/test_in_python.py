"""Studies from mappings and from tables in memory: loading, changing and saving them."""

import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml

import headwater

from support.studies import BANDS, edit, synthetic

pytestmark = pytest.mark.slow


@pytest.fixture
def file(tmp_path):
    return synthetic(tmp_path / "files", "srm", 2, name="Basin")


@pytest.fixture
def keys(file):
    def table(name):
        return pd.read_csv(file.with_name(f"{name}.csv"), index_col="date", parse_dates=True)

    return {
        "name": "Basin",
        "model": "srm",
        "basin": {"bands": BANDS.copy(), "latitude": np.int64(46), "water_year_start": 1},
        "forcing": {"weather": table("weather"), "elevation_m": 2000, "snow_cover": table("cover")},
        "observed": {"discharge": table("discharge")["discharge_m3s"]},
    }


def series_of(study):
    return headwater.run(study if isinstance(study, headwater.Study) else headwater.load(study)).series


def assert_same(study, other):
    pd.testing.assert_frame_equal(series_of(study), series_of(other), check_exact=True)


SHAPES = {
    "dates in the index": lambda frame: frame,
    "dates in a column": lambda frame: frame.reset_index(),
    "an index with no name": lambda frame: frame.rename_axis(None),
    "dates as text": lambda frame: frame.set_axis(frame.index.strftime("%Y-%m-%d")),
    "periods": lambda frame: frame.to_period("D"),
    "a time zone": lambda frame: frame.tz_localize("Asia/Shanghai"),
    "nullable numbers": lambda frame: frame.convert_dtypes(),
    "newest first": lambda frame: frame[::-1],
    "a Dataset": lambda frame: frame.rename_axis("time").to_xarray(),
    "a table for each variable": lambda frame: [frame[name] for name in frame],
}


@pytest.mark.parametrize("shape", SHAPES)
def test_tables_in_memory_give_what_their_files_give(file, keys, shape, tmp_path):
    keys["forcing"]["weather"] = SHAPES[shape](keys["forcing"]["weather"])
    study = headwater.load(keys)
    assert_same(study, file)
    study.save(tmp_path / "saved" / "basin.yaml")
    assert_same(shutil.move(tmp_path / "saved", tmp_path / "moved") / "basin.yaml", file)


def test_a_saved_table_keeps_text_from_a_spreadsheet_and_numbers_as_they_are(keys, tmp_path):
    remarks = ["=1+1", "-E1+E2", "@SUM(A1)", "-9999", "-1,5", "-", "plain"]
    keys["forcing"]["weather"]["remark"] = np.resize(remarks, len(keys["forcing"]["weather"]))
    headwater.load(keys).save(tmp_path / "basin.yaml")
    saved = pd.read_csv(tmp_path / "basin_weather.csv")["remark"][:7]
    assert list(saved) == ["'=1+1", "'-E1+E2", "'@SUM(A1)", "-9999", "-1,5", "-", "plain"]


def test_a_datasets_own_units_are_converted(file, keys):
    frame = keys["forcing"]["weather"].rename_axis("time")
    keys["forcing"]["weather"] = xr.Dataset(
        {
            "tasmin": xr.DataArray(frame["tmin_c"] + 273.15, attrs={"units": "K"}),
            "tasmax": xr.DataArray(frame["tmax_c"] + 273.15, attrs={"units": "K"}),
            "pr": xr.DataArray(frame["precip_mm"] / 86400, attrs={"units": "kg m-2 s-1"}),
        }
    )
    np.testing.assert_allclose(series_of(keys)["discharge_m3s"], series_of(file)["discharge_m3s"], rtol=1e-9)


def test_a_bad_value_is_named_by_its_table_and_date(keys):
    keys["forcing"]["weather"].iloc[40, 2] = -3.0
    with pytest.raises(headwater.InputError, match=r"<weather DataFrame>, 2001-02-10.*-3"):
        headwater.load(keys)


@pytest.mark.parametrize("value", [object(), 1j, pd.DataFrame()], ids=["object", "complex", "empty"])
def test_what_is_no_table_is_refused(keys, value):
    keys["forcing"]["weather"] = value
    with pytest.raises(headwater.InputError, match=r"Give numbers|It is empty"):
        headwater.load(keys)


def test_a_study_keeps_its_tables_when_the_user_changes_theirs(file, keys):
    study = headwater.load(keys)
    before = headwater.run(study).summary["input_sha256"]
    keys["forcing"]["weather"].iloc[:, 2] = 1.0
    assert_same(study.replace({}), file)
    after = headwater.run(headwater.load(keys)).summary["input_sha256"]
    assert [name for name in before if before[name] != after[name]] == ["<weather DataFrame>"]


def test_replace_gives_what_an_edited_file_gives_and_leaves_the_study(file, keys):
    for study in (headwater.load(file), headwater.load(keys)):
        changed = study.replace({"srm.ddf": 6, "srm.c_snow": {"01-01": 0.9, "07-01": 0.4}})
        assert_same(changed, edit(file, "edited.yaml", srm={"ddf": 6, "c_snow": {"01-01": 0.9, "07-01": 0.4}}))
        assert_same(changed.replace({"srm": None}), file)
        assert_same(study, file)


def test_the_report_passes_over_an_empty_section_of_an_unused_component(keys, tmp_path):
    headwater.run(headwater.load(keys | {"hms": None})).save(tmp_path)
    assert "srm.c_snow" in (tmp_path / "report.html").read_text("utf-8")


def test_replace_takes_a_table(file, keys):
    dry = keys["forcing"]["weather"].assign(precip_mm=lambda frame: frame["precip_mm"] / 2)
    for study in (headwater.load(file), headwater.load(keys)):
        halved = series_of(study.replace({"forcing.weather": dry}))
        np.testing.assert_allclose(halved["precipitation_mm"], series_of(file)["precipitation_mm"] / 2)


def test_replace_refuses_a_misspelt_key(file):
    with pytest.raises(headwater.InputError, match=r"dff.*ddf"):
        headwater.load(file).replace({"srm.dff": 6})


def test_a_saved_study_has_relative_paths_and_never_replaces_its_source(file, tmp_path):
    study = headwater.load(file).replace({"srm.ddf": 6})
    study.save(tmp_path / "variants" / "a.yaml")
    assert yaml.safe_load((tmp_path / "variants" / "a.yaml").read_text())["basin"]["bands"] == "../files/bands.csv"
    assert_same(tmp_path / "variants" / "a.yaml", study)
    with pytest.raises(headwater.InputError, match="it is an input"):
        study.save(file)


@pytest.mark.parametrize("in_memory", [False, True])
def test_calibrated_yaml_still_runs_when_the_project_moves(file, keys, tmp_path_factory, tmp_path, in_memory):
    study = headwater.load(keys if in_memory else file).replace({"calibrate.evaluations": 200})
    result = headwater.calibrate(study, quiet=True)
    result.save(tmp_path / "out", report=False)
    headwater.open_result(tmp_path / "out").save(tmp_path / "copies" / "first", report=False)
    moved = shutil.copytree(tmp_path, tmp_path_factory.mktemp("elsewhere") / "project")
    shutil.rmtree(file.parent)
    for folder in ("out", "copies/first"):
        again = series_of(moved / folder / "calibrated.yaml")
        np.testing.assert_allclose(again["discharge_m3s"], result.series["discharge_m3s"], rtol=1e-10)


def test_a_study_shows_itself_with_its_name_as_text(keys):
    page = headwater.load(keys | {"name": "<i>Basin</i>"})._repr_html_()
    assert "&lt;i&gt;Basin&lt;/i&gt;" in page
    assert "&lt;weather DataFrame&gt;" in page
    assert "2002-12-31" in page


def by_band(frame, dimension, labels, **more):
    """The columns from the highest band down, as a DataArray."""
    coordinates = {"time": frame.index.to_numpy(), dimension: labels[::-1]}
    extra = {name: (dimension, values[::-1]) for name, values in more.items()}
    return xr.DataArray(frame.to_numpy()[:, ::-1], coordinates | extra, ["time", dimension])


HEIGHTS, ZONES = BANDS["elevation_m"].tolist(), ["d", "a", "c", "b"]


@pytest.mark.parametrize(
    ("dimension", "labels", "more"),
    [
        ("elevation", HEIGHTS, {}),
        ("zone", ZONES, {}),
        ("band", [4, 3, 2, 1], {"elevation": HEIGHTS}),
        ("band", [4, 3, 2, 1], {"elevation_m": HEIGHTS}),
        ("band", ZONES, {"z": HEIGHTS}),
        ("band", [14, 13, 12, 11], {"elevation": HEIGHTS}),
        ("zone", [2, 0, 3, 1], {}),
    ],
)
def test_the_bands_of_a_dataarray_are_matched_by_its_coordinates(keys, dimension, labels, more):
    weather, cover = keys["forcing"]["weather"], keys["forcing"]["snow_cover"]
    precip = pd.DataFrame({f"zone{n}": n * weather["precip_mm"] for n in range(1, 5)})
    temperature = weather[["tmin_c", "tmax_c"]]
    keys["forcing"]["weather"] = [temperature, {"file": precip, "by_zone": "precip", "units": {"precip": "mm"}}]
    in_order = headwater.load(keys)
    changes = {
        "basin.bands": BANDS.assign(zone=labels) if dimension == "zone" else BANDS,
        "forcing.snow_cover": by_band(cover, dimension, labels, **more).rename("snow_cover"),
        "forcing.weather": [
            temperature,
            {"file": by_band(precip, dimension, labels, **more).rename("precip_mm"), "by_zone": True},
        ],
    }
    np.testing.assert_allclose(series_of(in_order.replace(changes)), series_of(in_order), rtol=1e-12)


def test_a_dataframe_keeps_a_climate_models_calendar():
    days = xr.date_range("2001-01-01", "2010-12-31", calendar="noleap", use_cftime=True)
    observed = pd.DataFrame({"tmean_c": 5.0}, days)
    result = headwater.bias_correct(observed=observed, model=observed + 2, reference="2001-2010", method="ls")
    assert result.tables["corrected"].loc["2004-02-28":"2004-03-01", "tmean_c"].tolist() == pytest.approx([5, 5, 5])


@pytest.mark.parametrize(
    "index",
    [
        pd.Index([2001, 2002]),
        pd.to_datetime(["2001-09-30", "2002-09-30"]).rename("year"),
        pd.period_range("2001", periods=2, freq="Y-SEP"),
        pd.to_datetime(["2001", "2002"]).rename("year"),
        pd.to_datetime(["2001-09-30", "2002-09-30"]).rename("date"),
    ],
    ids=["numbers", "dates", "periods", "years parsed as dates", "an index called date"],
)
def test_balance_years_in_an_index(tmp_path, index):
    study = headwater.load(synthetic(tmp_path, "glacier", 3))
    balance = pd.Series([-500.0, -300.0], index, name="annual_mm_we")
    years = headwater.run(study.replace({"observed.mass_balance": balance})).tables["glacier_years"]
    assert years.filter(like="observed").loc[2002].dropna().tolist() == [-300]


def test_values_that_xarray_shows_are_not_lost_to_valid_range(file, keys):
    keys["observed"]["discharge"] = keys["observed"]["discharge"].to_xarray().assign_attrs(valid_range=[0.0, 1.0])
    assert_same(keys, file)


def test_a_dataframes_end_dates_mean_what_those_of_a_file_do(file, keys):
    quarters = pd.period_range("2001", "2002-12", freq="Q")
    table = pd.DataFrame({"date": quarters.start_time, "end_date": quarters.end_time.floor("D"), "discharge_m3s": 2.0})
    table.to_csv(file.with_name("discharge.csv"), index=False)
    assert_same(keys | {"observed": {"discharge": table}}, file)


@pytest.mark.parametrize(
    ("change", "remedy"),
    [
        (lambda flow: flow.rename(None), "Name it"),
        (lambda flow: flow.resample("YS").mean().to_period("Y"), "date"),
        (lambda flow: flow.tz_localize("Europe/Zurich").to_xarray(), "time zone"),
    ],
)
def test_a_table_whose_meaning_is_unknown_is_refused(keys, change, remedy):
    with pytest.raises(headwater.InputError, match=remedy):
        headwater.load(keys | {"observed": {"discharge": change(keys["observed"]["discharge"])}})


def test_removing_a_key_that_is_not_there_warns(file):
    with pytest.warns(headwater.HeadwaterWarning, match="removed nothing.*dischrage"):
        headwater.load(file).replace({"observed.dischrage": None})


def test_saving_a_study_again_leaves_the_tables_that_other_studies_read(file, keys, tmp_path):
    study = headwater.load(keys)
    study.save(tmp_path / "a.yaml")
    study.save(tmp_path / "a.yaml")
    headwater.load(tmp_path / "a.yaml").save(tmp_path / "child.yaml")
    warmer = study.replace({"forcing.weather": keys["forcing"]["weather"] + 1})
    warmer.save(tmp_path / "a.yaml")
    assert_same(tmp_path / "child.yaml", file)
    assert_same(tmp_path / "a.yaml", warmer)
    assert sorted(path.name for path in tmp_path.glob("a_*_v*")) == ["a_weather_v2.csv"]


def test_a_calibration_replaces_its_own_tables_but_no_others(keys, tmp_path):
    study = headwater.load(keys | {"calibrate": {"evaluations": 100}})
    result = headwater.calibrate(study, quiet=True)
    (tmp_path / "calibrated_weather.csv").write_text("mine")
    with pytest.raises(headwater.InputError, match=r"would replace calibrated_weather\.csv"):
        result.save(tmp_path, report=False)
    assert (tmp_path / "calibrated_weather.csv").read_text() == "mine"
    result.save(tmp_path / "out", report=False)
    warmer = study.replace({"forcing.weather": keys["forcing"]["weather"] + 1})
    headwater.calibrate(warmer, quiet=True).save(tmp_path / "out", report=False)


def test_saved_paths_keep_a_link_to_the_data(file, tmp_path):
    (tmp_path / "project").mkdir()
    (tmp_path / "project" / "data").symlink_to(file.parent)
    headwater.load(tmp_path / "project" / "data" / "study.yaml").save(tmp_path / "project" / "mine.yaml")
    (tmp_path / "deeper").mkdir()
    assert_same(shutil.move(tmp_path / "project", tmp_path / "deeper" / "project") / "mine.yaml", file)


@pytest.mark.parametrize("warming", [[1, 2], "2", True])
def test_a_simple_change_is_one_number(file, warming):
    with pytest.raises(headwater.InputError, match=r"Give one number, or list several under `climate\.scenarios`"):
        headwater.project(headwater.load(file), temperature_c=warming)


def test_parameter_sets_of_the_wrong_kind_are_refused(file):
    study = headwater.load(file)
    with pytest.raises(TypeError, match=r"got DataFrame\. To run parameter sets of your own, use `simulate`"):
        headwater.project(study, temperature_c=1, sets=pd.DataFrame({"srm.c_snow": [0.4]}))
    with pytest.raises(headwater.InputError, match="do not form a table"):
        headwater.simulate(study, {"srm.c_snow": [0.4, 0.5], "srm.c_rain": [0.1, 0.2, 0.3]})
