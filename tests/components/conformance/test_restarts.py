import json
import shutil

import numpy as np
import pandas as pd
import pytest

import headwater
from bmi_glacier import BmiGlacier
from bmi_sixpar import BmiSixpar
from bmi_srm import BmiSrm

from support.studies import (
    BANDS,
    CHAINS,
    PRECIP,
    RAIN,
    RUNOFF,
    THICKNESS,
    command,
    edit,
    started,
    step_chain,
    synthetic,
    value,
    weather,
)

STUDIES = {
    "srm": {"srm": {"lag_hours": {"01-01": 100, "07-01": 9}, "heavy_rain_mm": 15, "recession_fit": "envelope"}},
    "srm-cold": {"observed": None},
    "glacier-month": {"glacier": {"ddf_snow": 6, "ddf_ice": 30}, "sixpar": {"initial_lower_mm": 40}},
    "glacier-day": {"step": "day", "glacier": {"ddf_snow": 6, "ddf_ice": 30, "precip_gradient_mm_per_month": 2}},
    "glacier-flowing": {"glacier": {"geometry": "delta_h", "perennial_snow": "transfer", "perennial_snow_mm": 50}},
    "sixpar": {"step": "day"},
    "gr4j": {"gr4j": {"x2": 1.5, "x4": 4.2}},
    "mountain": {},
    "hms": {"hms": {"lag_hours": 30}},
}


@pytest.fixture(params=STUDIES)
def kind(request):
    return request.param.split("-")[0], STUDIES[request.param]


def everything(models):
    names = [(each, name) for each in models for name in each.get_output_var_names() if name != "model__time_step"]
    return b"".join(each.get_value_ptr(name).tobytes() for each, name in names)


@pytest.mark.slow
def test_a_run_that_is_split_again_and_again_equals_the_unbroken_run(tmp_path, kind):
    """At every step of the first 40 days, while queues fill, around the start of each month, and every 11th day."""
    model, changes = kind
    start = pd.Timestamp("2001-08-15" if model in ("gr4j", "mountain") else "2001-01-01")
    study = synthetic(tmp_path, model, 1, **changes, start=f"{start:%Y-%m-%d}")
    unbroken = [started(cls, study) for cls in CHAINS[model]]
    resumed = edit(study, "resumed.yaml", restart="state", start=None)
    broken = [started(cls, study) for cls in CHAINS[model]]
    while (days := unbroken[0].get_current_time()) < unbroken[0].get_end_time():
        date = start + pd.Timedelta(days=days)
        if days < 40 or days % 11 == 0 or date.is_month_end or date.day <= 2:
            for each in broken:
                each.save_state(tmp_path / "state")
            broken = [started(cls, resumed) for cls in CHAINS[model]]
        assert everything(broken) == everything(unbroken)
        step_chain(broken)
        step_chain(unbroken)
    assert everything(broken) == everything(unbroken)


def test_run_goes_on_from_its_own_state_bit_for_bit(tmp_path, kind):
    model, changes = kind
    study = synthetic(tmp_path, model, periods={"calibration": 2001} if "observed" not in changes else None, **changes)
    whole = headwater.run(headwater.load(study))
    assert command("run", edit(study, "first.yaml", end="2002-06-30"), "--out", tmp_path / "first", "--quiet") == 0
    weather().loc["2002-07":].to_csv(tmp_path / "later.csv")  # what was derived from the old files must be kept
    second = edit(study, "second.yaml", restart="first/state", periods=None, forcing={"weather": "later.csv"})
    rest = headwater.run(headwater.load(second))
    pd.testing.assert_frame_equal(rest.series, whole.series.loc["2002-07":], check_exact=True)
    assert abs(rest.summary["water_balance"]["residual_mm"]) < 1e-8

    members = headwater.simulate(headwater.load(second), pd.DataFrame(index=range(130)))["discharge_m3s"]
    assert (members == rest.series["discharge_m3s"].to_numpy()).all()
    hosts = [started(cls, second) for cls in CHAINS[model]]
    days = hosts[0].get_time_step()
    step_chain(hosts)
    assert value(hosts[-1], RUNOFF) * days == rest.series["runoff_mm"].iloc[0]


@pytest.mark.parametrize(("observed_to", "warned"), [("2003", True), ("2001", False)])
def test_a_restart_says_if_its_recession_was_fitted_on_only_some_calibration_years(tmp_path, observed_to, warned):
    study, flow = synthetic(tmp_path, "srm", srm={"recession_fit": "regression"}), tmp_path / "discharge.csv"
    pd.read_csv(flow, index_col="date", parse_dates=True).loc[:observed_to].to_csv(flow)
    headwater.run(headwater.load(edit(study, "first.yaml", end="2001-12-31"))).save(tmp_path / "first")
    warnings = headwater.run(headwater.load(edit(study, restart="first/state"))).summary["warnings"]
    assert any("fitted before the restart" in text for text in warnings) == warned


@pytest.fixture
def saved(tmp_path):
    study = synthetic(tmp_path, "glacier")
    headwater.run(headwater.load(edit(study, "first.yaml", end="2001-12-31"))).save(tmp_path / "first")
    return edit(study, restart="first/state")


def change_values(path, name, numbers):
    content = json.loads(path.read_text())
    content["values"][name] = numbers
    path.write_text(json.dumps(content))


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda study, _: edit(study, start="2002-02-01"), "another date: it ends on 2001-12-31.*start: 2002-01-01"),
        (lambda study, _: edit(study, step="day"), "made by month"),
        (lambda study, _: edit(study, restart="first"), "subfolder `state`"),
        (lambda study, _: edit(study, restart="nowhere"), "there is no glacier.json"),
        (
            lambda study, _: BANDS.assign(area_km2=50).to_csv(study.parent / "bands.csv", index=False),
            "another basin.*area_km2",
        ),
        (lambda _, file: file.write_bytes(file.read_bytes()[:-40]), "cut off"),
        (lambda _, file: file.write_text("[]"), "damaged"),
        (lambda _, file: shutil.copy(file.with_name("sixpar.json"), file), "another model, sixpar"),
        (lambda _, file: file.write_text(file.read_text().replace('"format": 1', '"format": 2')), "Upgrade"),
        (lambda _, file: change_values(file, THICKNESS, [0, 0, 1]), "should have 4 finite values"),
        (lambda _, file: change_values(file, THICKNESS, [0, 0, -1, 5]), "is -1 at index 2"),
        (lambda _, file: change_values(file, "glacier_top_surface__area", [0, 0, 31, 5]), "above 'land_surface__area'"),
    ],
)
def test_a_state_that_does_not_fit_is_refused_with_the_reason(saved, spoil, reason):
    spoil(saved, saved.parent / "first" / "state" / "glacier.json")
    for read in (headwater.load, BmiGlacier().initialize):
        with pytest.raises(headwater.InputError, match=f"restart: .*{reason}"):
            read(saved)


def test_a_state_of_another_model_is_refused(saved):
    with pytest.raises(headwater.InputError, match="another model's state"):
        started(BmiSrm, edit(saved, "srm.yaml", model="srm"))
    with pytest.raises(headwater.InputError, match="from another model, glacier"):
        started(BmiSixpar, edit(saved, "sixpar.yaml", model="sixpar"))


def test_run_does_not_overwrite_the_state_that_it_starts_from(saved, capsys):
    assert command("run", saved, "--out", saved.parent / "first") == 2
    assert "glacier.json: it is an input" in capsys.readouterr().err


def test_a_parameter_of_the_start_cannot_vary_after_a_restart(saved):
    with pytest.raises(headwater.InputError, match="starts from `restart`"):
        headwater.load(edit(saved, ranges={"sixpar.initial_lower_mm": [0, 50]}))


def test_an_opened_result_keeps_its_state(saved, tmp_path):
    headwater.open_result(tmp_path / "first").save(tmp_path / "copy")
    for name in ("glacier.json", "sixpar.json"):
        assert (tmp_path / "copy" / "state" / name).read_bytes() == (tmp_path / "first" / "state" / name).read_bytes()


def test_a_host_that_copies_every_store_copies_the_run(tmp_path, kind):
    model, changes = kind
    study = synthetic(tmp_path, model, 1, **changes)
    cls = CHAINS[model][0]
    source, target = started(cls, study), started(cls, study)
    target.set_value(RAIN if model in ("sixpar", "gr4j") else PRECIP, np.array([300.0]))
    for each in (source, target):
        each.update_until(120)
    assert everything([source]) != everything([target])
    for name in source.get_state_var_names():
        target.set_value(name, source.get_value_ptr(name))
    for each in (source, target):
        each.update_until(300)
    assert everything([source]) == everything([target])


def test_shares_that_a_host_leaves_inconsistent_are_refused(tmp_path):
    model = started(BmiSixpar, synthetic(tmp_path, "sixpar"))
    model.set_value("soil_water~lower-zone~from-ice__volume_fraction", np.array([0.5]))
    with pytest.raises(ValueError, match="do not sum to 1"):
        model.update()
    model.set_value("soil_water~lower-zone~from-initial__volume_fraction", np.array([0.5]))
    model.set_value("soil_water~lower-zone__depth", np.array([50.0]))
    model.set_value(RAIN, np.array([0.0]))
    model.update()
    assert value(model, "land_surface_water~from-ice__runoff_volume_flux") == pytest.approx(value(model, RUNOFF) / 2)
