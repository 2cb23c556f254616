"""Flow without a gauge, on a batch of synthetic basins whose parameters are known."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest

import headwater
from headwater._study.study import data_of
from headwater._workflows.transfer import nesting
from headwater._workflows.transfer.donors import Donor
from headwater._workflows.transfer.likeness import Basin
from headwater._workflows.transfer.sets import carry, set_of
from headwater._workflows.transfer.weather_source import other_variables, signs_of_another_source
from headwater_core.component.members import AS_GIVEN, Members

from support.studies import BANDS, command, edit, synthetic, weather, write_yaml

pytestmark = pytest.mark.filterwarnings("ignore::headwater.HeadwaterWarning")

# By donor: the factor on its area, its precipitation factor, and the x1 that its study fixes. The first has no ice.
DONORS = {"a": (1.2, 0.8, 200), "b": (1.5, 0.9, 250), "c": (2, 1, 300), "d": (3, 1.1, 400), "e": (4, 1.2, 500)}
DONORS["f"] = (60, 1.3, 600)
SHARED = weather(2)


def _weather(seed):
    """Half of its days have the region's precipitation."""
    own = weather(2, seed)["precip_mm"]
    return SHARED.assign(precip_mm=own.where(np.random.default_rng(seed).random(len(own)) < 0.4, SHARED["precip_mm"]))


def _bands(scale=1.0, ice=1.0):
    return BANDS.assign(area_km2=scale * BANDS["area_km2"], glacier_area_km2=ice * scale * BANDS["glacier_area_km2"])


def _keys(bands=None, table=None, basin=(), **keys):
    return {
        "model": "mountain",
        "basin": {"bands": _bands() if bands is None else bands, "latitude": 46, "water_year_start": 1, **dict(basin)},
        "forcing": {"weather": _weather(99) if table is None else table, "elevation_m": 2000},
        **keys,
    }


def _target(*arguments, **keys):
    return headwater.load(_keys(*arguments, **keys))


def _basin(*arguments, **keys):
    return Basin(data_of(_target(*arguments, **keys)))


def _said(result, text, kind="warnings"):
    return any(text in each for each in result.summary[kind])


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("region")
    for seed, (name, (scale, factor, x1)) in enumerate(DONORS.items(), start=1):
        study = _target(_bands(scale, ice=name != "a"), _weather(seed), gr4j={"x1": x1}, name=f"=<b>{name}")
        flow = headwater.run(study.replace({"glacier.precip_factor": factor})).series[["discharge_m3s"]]
        ranges = {"glacier.precip_factor": [factor, factor + 0.01], "glacier.ddf_ice": [5 + seed, 5.01 + seed]}
        changes = {"observed.discharge": flow, "ranges": ranges, "calibrate": {"evaluations": 20, "sets": 0}}
        study.replace(changes).save(home / name / "study.yaml")
    studies = [*sorted(home.glob("*/study.yaml")), write_yaml(home / "broken", {"model": "mountain"})]
    batch = headwater.batch("calibrate", studies, out=home / "all", threads=1, report=False, quiet=True)
    batch.save(home / "all", report=False)
    return home


@pytest.fixture(scope="module")
def result(home):
    return headwater.transfer(_target(), donors=home / "all", quiet=True)


def _fitted(home, name):
    return json.loads((home / "all" / name / "summary.json").read_text("utf-8"))["calibrate"]["parameters"]


def test_the_flow_is_the_mean_of_runs_with_the_donors_calibrated_and_fixed_values(home, result):
    members = result.members.set_index("donor")
    assert sorted(members.index) == list("abcde")
    sets = {name: _fitted(home, name) | {"gr4j.x1": DONORS[name][2]} for name in "abcde"}
    sets["a"]["glacier.ddf_ice"] = _fitted(home, "d")["glacier.ddf_ice"]  # the median of b to f, which have ice
    runs = [headwater.run(_target().replace(values)).series for values in sets.values()]
    for column in ("discharge_m3s", "runoff_ice_mm", "snow_mm"):
        np.testing.assert_allclose(result.series[column], sum(run[column] for run in runs) / 5, rtol=1e-9, atol=1e-12)
    series, curve = result.series, result.tables["duration"].set_index("exceeded_percent")
    assert (series["q05_m3s"] <= series["discharge_m3s"]).all() and (series["discharge_m3s"] <= series["q95_m3s"]).all()
    assert curve["discharge_m3s"][5] == pytest.approx(series["discharge_m3s"].quantile(0.95))
    assert result.summary["transfer"]["range_is_tested"]
    assert _said(result, "broken: its calibration failed") and _said(result, "glacier.ddf_ice", "notes")


def test_each_donor_is_tested_with_the_others_sets_alone(home, result):
    study = headwater.load(home / "f" / "study.yaml")
    sets = pd.DataFrame([_fitted(home, name) | {"gr4j.x1": DONORS[name][2]} for name in "abcde"])
    sets.loc[0, "glacier.ddf_ice"] = sets["glacier.ddf_ice"][1:].median()
    flow = headwater.simulate(study, sets)["discharge_m3s"].mean("member").to_numpy()
    observed = headwater.run(study).series["observed_m3s"].to_numpy()
    row = result.tables["leave_one_out"].set_index("donor").loc["f"]
    assert row["nse"] == pytest.approx(1 - np.mean((flow - observed) ** 2) / observed.var())
    assert row["pbias_percent"] == pytest.approx(100 * (flow.sum() / observed.sum() - 1))


def test_a_gauge_is_only_scored(home, result):
    gauge = (3 * result.series[["discharge_m3s"]]).iloc[::-1].set_axis(result.series.index)
    scored = headwater.transfer(_target(observed={"discharge": gauge}), donors=home / "all", threads=1, quiet=True)
    pd.testing.assert_frame_equal(*(each.series.drop(columns="observed_m3s") for each in (result, scored)))
    assert scored.summary["scores"]["calibration"]["pbias_percent"] == pytest.approx(-200 / 3)


def test_the_basin_itself_and_those_stated_are_left_out(home):
    study = headwater.load(home / "all" / "c" / "calibrated.yaml")
    found = headwater.transfer(study, donors=headwater.open_result(home / "all"), nested=["b", "d,e"], quiet=True)
    assert sorted(found.members["donor"]) == list("adef")
    assert found.tables["leave_one_out"].sort_values("donor")["nested"].tolist() == ["", "e", "d", ""]
    assert _said(found, "c is left out: it is the basin itself", "notes")
    assert _said(found, "tested on 4 donors") and not found.summary["transfer"]["range_is_tested"]
    assert _said(found, "replace the study's of glacier.ddf_ice, glacier.precip_factor")


def test_the_members_serve_as_sets(result, tmp_path):
    result.save(tmp_path, report=False)
    with pytest.warns(headwater.HeadwaterWarning, match="were not fitted here"):
        flows = headwater.simulate(_target(), tmp_path)["discharge_m3s"]
    np.testing.assert_allclose(flows.mean("member"), result.series["discharge_m3s"])
    np.testing.assert_array_equal(headwater.simulate(_target(), result.members)["discharge_m3s"], flows)
    np.testing.assert_array_equal(headwater.Ensemble(_target(), result).advance("2002-12-31")["discharge_m3s"], flows)


def test_without_donors_it_draws_from_the_priors():
    study = _target(
        ranges={"glacier.precip_factor": [0.2, 5]}, priors={"glacier.precip_factor": {"mean": 2, "sd": 0.3}}
    )
    found = headwater.transfer(study, quiet=True)
    assert found.members["glacier.precip_factor"].agg(["mean", "std"]).tolist() == pytest.approx([2, 0.3], abs=0.01)
    ends = headwater.simulate(study, {"glacier.precip_factor": [2 - 1.645 * 0.3, 2 + 1.645 * 0.3]})["discharge_m3s"]
    assert found.summary["transfer"]["mean_range_m3s"] == pytest.approx(ends.mean("time").values, rel=0.02)
    assert "worth little" in found.summary["warnings"][0]


def test_the_traits_by_hand():
    table = SHARED.assign(tmin_c=2.0, tmax_c=2.0, precip_mm=2.0)  # it freezes from 2,333 m up
    mean_elevation = (40 * 1500 + 30 * 2600 + 20 * 3300) / 90
    expected = [90, 730.5, 2 - 0.006 * (mean_elevation - 2000), 100 * 23 / 90, 100 * 50 / 90]
    assert list(_basin(table=table).traits.values()) == pytest.approx(expected, rel=1e-4)


def test_nesting_by_outlines_and_points(tmp_path):
    def boxed(scale, west, east):
        ring = [[west, 46], [east, 46], [east, 46.1], [west, 46.1], [west, 46]]
        (path := tmp_path / f"{west}.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
        return _basin(_bands(scale), basin={"outline": str(path)})

    whole = boxed(1, 8, 8.2)
    assert nesting.relation(boxed(0.3, 8.05, 8.1), whole) == nesting.MAPPED
    assert nesting.relation(boxed(1, 8.199, 8.4), whole) is None  # a neighbour, with the same bands and weather
    for longitude, expected in ((8.1, nesting.MAPPED), (8.25, None)):
        assert (
            nesting.relation(whole, _basin(_bands(0.3), basin={"latitude": 46.05, "longitude": longitude})) == expected
        )


def test_nesting_is_guessed_only_where_nothing_refutes_it():
    def gauged(scale, flow):
        data = data_of(
            _target(_bands(scale), observed={"discharge": (flow + SHARED["pet_mm"]).rename("discharge_m3s").to_frame()})
        )
        return Donor(data, str(flow), set_of(data, AS_GIVEN), 1)

    whole, part = gauged(1, 5), _bands(0.3)
    assert nesting.relation(_basin(part), whole) == nesting.relation(gauged(0.3, 2), whole) == nesting.GUESSED
    for apart in (
        gauged(0.3, 9),
        _basin(part, _weather(1)),
        _basin(part, basin={"latitude": 47}),
        _basin(part.assign(elevation_m=part["elevation_m"] + 1500)),
    ):
        assert nesting.relation(apart, whole) is None
    assert nesting.Nesting("none", ["5"]).with_target(_basin(part), [whole]) == {}


def test_seasons_cross_the_equator_and_what_cannot_act_is_dropped():
    north = data_of(_target(_bands().assign(debris_area_km2=[0, 0, 1, 1])))
    fitted = {"glacier.ddf_snow.04-01": 5, "glacier.ddf_snow.09-01": 2, "glacier.debris_melt_factor": 0.3}
    own = set_of(north, Members(1, {name: np.array([value]) for name, value in fitted.items()}))
    columns = carry(data_of(_target(basin={"latitude": -33})), [own], 1).members.columns
    found = {name: values[0] for name, values in columns.items()}
    assert found == {"glacier.ddf_snow.01-01": 5, "glacier.ddf_snow.03-01": 2, "glacier.ddf_snow.10-01": 5}


def test_signs_of_another_source_of_weather():
    donors, table = [_basin()], _weather(99)

    def signs(changed, twins=()):
        return "; ".join(signs_of_another_source(_basin(table=changed), donors, twins))

    assert signs(table) == ""
    assert "same variables" in next(other_variables(_basin(table=table.drop(columns="pet_mm")), donors))
    caravan = {"total_precipitation_sum": table["precip_mm"], "temperature_2m_mean": table["tmax_c"]}
    assert "read as Caravan" in signs(pd.DataFrame(caravan))
    assert "100 % of its days are wet" in signs(table.assign(precip_mm=table["precip_mm"] + 0.2))
    assert "0.60 times" in signs(table.assign(precip_mm=0.6 * table["precip_mm"]))
    assert "this very basin" in signs(_weather(3), donors)


def test_bad_donors_get_clear_errors(home, tmp_path):
    for arguments, text in (
        ({"donors": tmp_path / "absent"}, "is no folder"),
        ({"donors": tmp_path}, "holds no results"),
        ({"donors": home / "all" / "a"}, "is a result of `calibrate`"),
        ({"nested": "a"}, "is no donor's folder"),
    ):
        with pytest.raises(headwater.InputError, match=text):
            headwater.transfer(_target(), quiet=True, **arguments)


@pytest.mark.slow
def test_unlike_donors_are_warned_of_and_widen_the_range(home, result):
    table = weather(2, 50).assign(precip_mm=lambda each: 4 * each["precip_mm"])
    found = headwater.transfer(_target(table=table), donors=home / "all", quiet=True)
    assert _said(found, "differs in precipitation") and _said(found, "another region")
    low, high = found.summary["transfer"]["mean_range_m3s"]
    priors = headwater.transfer(_target(table=table), quiet=True).summary["transfer"]["mean_range_m3s"]
    assert low <= priors[0] and high >= priors[1]
    assert 1.5 * low < found.summary["transfer"]["mean_m3s"] < high / 1.5


@pytest.mark.slow
def test_a_batch_that_moved_or_lost_its_files(home, result, tmp_path):
    def donors_in(folder):
        return headwater.transfer(_target(), donors=folder, quiet=True)

    assert donors_in(shutil.copytree(home / "all", tmp_path / "alone" / "all")).members.equals(result.members)
    copy = shutil.copytree(home, tmp_path / "whole")
    (copy / "all" / "summary.json").unlink()
    (copy / "a" / "study_weather.csv").unlink()
    weather(2, 77).to_csv(copy / "b" / "study_weather.csv")
    (copy / "all" / "c" / "summary.json").write_text("{")
    reasons = {row["donor"]: row["reason"] for row in donors_in(copy / "all").summary["transfer"]["left_out"]}
    assert "cannot be read" in reasons["a"] and "have changed" in reasons["b"] and "damaged" in reasons["c"]
    with pytest.raises(headwater.InputError, match="this study's is glacier, sixpar by day"):
        headwater.transfer(_target(model="glacier", step="day"), donors=home / "all", quiet=True)


@pytest.mark.slow
def test_our_own_error_is_not_blamed_on_a_donor(home, monkeypatch):
    monkeypatch.setattr("headwater._workflows.transfer.donors.set_of", lambda data, _: data.no_such_field)
    with pytest.raises(AttributeError, match="no_such_field"):
        headwater.transfer(_target(), donors=home / "all", quiet=True)


@pytest.mark.slow
def test_a_poor_donor_leaves_the_priors(tmp_path):
    study = synthetic(tmp_path / "poor", "mountain", 2, ranges={"glacier.precip_factor": [4, 5]})
    edit(study, calibrate={"evaluations": 20, "sets": 0})
    batch = headwater.batch("calibrate", study, out=tmp_path / "all", threads=1, report=False, quiet=True)
    found = headwater.transfer(_target(_bands(3)), donors=batch, quiet=True)
    assert _said(found, "is below 0.5") and "worth little" in found.summary["warnings"][0]


@pytest.mark.slow
def test_a_model_that_starts_from_the_gauge_does_not_here(tmp_path):
    study = headwater.load(synthetic(tmp_path, "srm", 1))
    flows = [
        headwater.transfer(each, quiet=True).series["discharge_m3s"]
        for each in (study, study.replace({"observed.discharge": None}))
    ]
    assert flows[0].equals(flows[1])


@pytest.mark.slow
def test_the_command_its_report_and_the_commands_that_take_its_sets(home, tmp_path):
    _target(table=weather(8)).save(study := tmp_path / "study.yaml")
    out = tmp_path / "out"
    assert command("transfer", study, "--donors", home / "all", "--out", out) == 0
    page = (out / "report.html").read_text("utf-8")
    assert all(f'id="figure-{name}"' in page for name in ("hydrograph", "flow_duration", "leave_one_out"))
    assert "'=<b>a" in (out / "donors.csv").read_text("utf-8")
    for name, *more in (("project", "--temperature", 2), ("forecast", "--date", "2008-04-01"), ("attribute",)):
        assert command(name, study, *more, "--sets", out, "--out", tmp_path / name) == 0, name
    assert headwater.open_result(tmp_path / "project").summary["project"]["sets"] == {"transfer": 5}
    for taken in (home / "all", home / "all" / "a"):
        assert command("transfer", study, "--donors", home / "all", "--out", taken) == 2
