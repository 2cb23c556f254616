"""Components that are not ours, in a study's chain."""

import shutil

import numpy as np
import pandas as pd
import pytest

import headwater
from headwater._engine.external.units import scaling

from support.studies import ICE_MELT, PET, PRECIP, RAIN, ROOT, RUNOFF, SNOWMELT, command, edit, synthetic, weather

pytestmark = pytest.mark.slow

EXAMPLE = ROOT / "examples" / "external"
NAMES = {"rain": RAIN, "snowmelt": SNOWMELT, "ice_melt": ICE_MELT, "outflow": RUNOFF}
LENIENT = {"samples": 30, "nse_min": -9, "volume_error_max_percent": 90}
VARIANTS = """

class Fragile(Reservoir):
    def update(self):
        super().update()
        if self._values["residence_days"][0] > 40:
            raise OverflowError("too slow")
        if self._values["residence_days"][0] < 10:
            self._values["outflow"][0] = np.nan


class InFurlongs(Reservoir):
    def get_var_units(self, name):
        return "furlong2"


class Weekly(Reservoir):
    def get_current_time(self):
        return 7 * self._hours


class Elsewhen(Reservoir):
    def get_time_units(self):
        return "hours since 1990-01-01"


for variant in (Fragile, InFurlongs, Weekly, Elsewhen):
    variant.__abstractmethods__ = frozenset()
open(__file__ + ".ran", "w").close()
"""


def with_reservoir(folder, entry=(), **changes):
    external = {
        "res": {"class": "reservoir.py:Reservoir", "names": NAMES, "values": {"residence_days": 12}, **dict(entry)}
    }
    study = edit(
        synthetic(folder, "glacier", 1, glue=LENIENT), **{"model": ["glacier", "res"], "external": external, **changes}
    )
    (folder / "reservoir.py").write_text((EXAMPLE / "reservoir.py").read_text() + VARIANTS)
    return study


def load(study):
    return headwater.load(study, allow_external=True)


def routed(daily, residence):
    stored, released = 0, []
    for water in daily:
        released.append((stored + water) / (1 + residence))
        stored += water - released[-1]
    return np.array(released)


@pytest.mark.parametrize("step", ["day", "month"])
def test_another_routing_model_in_sixpars_place(tmp_path, step):
    result = headwater.run(load(with_reservoir(tmp_path, step=step)))
    series = result.series
    days = series.index.days_in_month.to_numpy() if step == "month" else np.ones(365, int)
    water = np.repeat(series[["rainfall_mm", "snowmelt_mm", "ice_melt_mm"]].sum(axis=1) / days, days)
    expected = np.add.reduceat(routed(water, 12), np.cumsum(days) - days)
    np.testing.assert_allclose(series["runoff_mm"], expected, rtol=1e-12)
    np.testing.assert_allclose(series["discharge_m3s"], expected / days * 90 / 86.4, rtol=1e-12)
    assert abs(result.summary["water_balance"]["residual_mm"]) < 1e-8
    assert "reservoir.py" in result.summary["input_sha256"]
    result.save(tmp_path / "out")
    assert not (tmp_path / "out" / "state").exists()


def test_our_own_class_driven_as_a_stranger_gives_the_same_glue(tmp_path):
    ours = synthetic(
        tmp_path, "glacier", 1, glue=LENIENT, ranges={"glacier.ddf_ice": [2, 12], "sixpar.lk": [0.01, 0.5]}
    )
    ranges = {"sixpar.lk": None, "stranger.lk": [0.01, 0.5]}
    theirs = edit(
        ours,
        "theirs.yaml",
        model=["glacier", "stranger"],
        external={"stranger": {"class": "bmi_sixpar:BmiSixpar"}},
        ranges=ranges,
    )
    expected, result = (headwater.glue(load(study), quiet=True) for study in (ours, theirs))
    np.testing.assert_allclose(result.members.astype(float), expected.members.astype(float), rtol=1e-10)
    pd.testing.assert_frame_equal(result.series, expected.series[result.series.columns], rtol=1e-12)


def test_it_can_come_first_and_feed_one_of_ours(tmp_path):
    entry = {
        "names": {"rain": PRECIP, "outflow": RAIN},
        "unfed": ["snowmelt"],
        "values": {"residence_days": 3, "ice_melt": 0.5},
    }
    with pytest.raises(headwater.InputError, match=f"nothing above sixpar gives it '{PET}'"):
        load(with_reservoir(tmp_path, entry, model=["res", "sixpar"]))
    entry["names"]["outflow"] = RUNOFF
    series = headwater.run(load(with_reservoir(tmp_path, entry, model=["res"]))).series
    np.testing.assert_allclose(series["runoff_mm"], routed(weather(1)["precip_mm"] + 12, 3), rtol=1e-12)

    ours = synthetic(tmp_path, "glacier", 1)
    external = {"snow": {"class": "bmi_glacier.BmiGlacier", "config": "study.yaml"}}
    theirs = edit(ours, "theirs.yaml", model=["snow", "sixpar"], external=external)
    flows = [headwater.run(load(study)).series["discharge_m3s"] for study in (ours, theirs)]
    np.testing.assert_allclose(*flows, rtol=1e-12)


def test_members_that_raise_or_turn_nan_are_counted_and_never_behavioural(tmp_path):
    study = with_reservoir(tmp_path, {"class": "reservoir.py:Fragile"}, ranges={"res.residence_days": [1, 60]})
    with pytest.warns(headwater.HeadwaterWarning, match="sets failed"):
        result = headwater.glue(load(study), quiet=True)
    sound = result.members["res.residence_days"].between(10, 40)
    assert result.members["behavioural"].equals(sound)
    assert result.summary["glue"]["failed"] == (~sound).sum() > 5


@pytest.mark.parametrize(
    ("name", "expected"), [("Fragile", "OverflowError: too slow"), ("Weekly", "does not fit within")]
)
def test_a_failure_in_a_run_says_whose_it_is(tmp_path, capsys, name, expected):
    study = with_reservoir(tmp_path, {"class": f"reservoir.py:{name}", "values": {"residence_days": 50}})
    assert command("run", study, "--out", tmp_path / "out", "--allow-external") == 1
    said = capsys.readouterr().err
    assert f"res (reservoir.py:{name}) failed" in said
    assert expected in said


@pytest.mark.parametrize("name", ["check", "run", "glue", "trace"])
def test_without_the_flag_no_code_runs(tmp_path, capsys, name):
    study = with_reservoir(tmp_path)
    assert command(name, study, "--out", tmp_path / "out") == 2
    assert "--allow-external" in capsys.readouterr().err
    assert not (tmp_path / "reservoir.py.ran").exists()
    assert command(name, study, "--out", tmp_path / "out", "--allow-external") == 0
    assert (tmp_path / "reservoir.py.ran").exists()


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ({"class": "reservoir.py:Lake"}, "cannot be loaded"),
        ({"class": "pathlib:Path"}, "not a subclass of bmipy.Bmi"),
        ({"class": "reservoir.py:InFurlongs"}, "is in 'furlong2'"),
        ({"class": "reservoir.py:Elsewhen"}, "starts on 1990-01-01"),
        ({"names": {"outflow": RUNOFF}}, "nothing gives its input 'rain'"),
        ({"names": NAMES | {"outflow": "q"}}, "neither discharge nor runoff"),
        ({"names": NAMES | {"outflw": RUNOFF}}, "Did you mean 'outflow'"),
        ({"values": {"residence": 1}}, "no parameter 'residence'"),
        ({"class": "bmi_sixpar:BmiSixpar", "config": "absent.yaml"}, "absent.yaml does not exist"),
    ],
)
def test_what_does_not_fit_is_refused_on_loading(tmp_path, entry, expected):
    with pytest.raises(headwater.InputError, match=expected):
        load(with_reservoir(tmp_path, entry))


@pytest.mark.parametrize(
    ("theirs", "ours", "expected"),
    [
        ("mm/day", "mm d-1", (1, 0, False)),
        ("MM/DAY", "mm d-1", (1, 0, False)),
        ("m h^-1", "mm d-1", (24_000, 0, False)),
        ("kg m-2 s-1", "mm d-1", (86_400, 0, False)),
        ("kg.m-2", "mm", (1, 0, False)),
        ("m^3/s", "m3 s-1", (1, 0, False)),
        ("m3 h-1", "m3 s-1", (1 / 3600, 0, False)),
        ("m3 h-1", "mm d-1", (24 / 90_000, 0, False)),  # over 90 km²
        ("mm/d", "m3 s-1", (90 / 86.4, 0, False)),
        ("cfs", "m3 s-1", (0.028316846592, 0, False)),
        ("m", "mm d-1", (1000, 0, True)),
        ("m3", "m3 s-1", (1 / 86_400, 0, True)),
        *((kelvin, "degC", (1, -273.15, False)) for kelvin in ("K", "Kelvin", "degK")),
        *((celsius, "degC", (1, 0, False)) for celsius in ("degree_Celsius", "C", "°C")),
        ("degF", "degC", (5 / 9, -160 / 9, False)),
        ("W/m2", "W m-2", (1, 0, False)),
        ("mm/K/d", "mm K-1 d-1", (1, 0, False)),
        *((other, "mm d-1", None) for other in ("K", "W m-2", "", "mm/", "bushels of rain")),
    ],
)
def test_units(theirs, ours, expected):
    assert scaling(theirs, ours, 90) == (expected and pytest.approx(expected))


def test_the_example(tmp_path):
    folder = shutil.copytree(EXAMPLE, tmp_path / "example")
    assert command("example", "kumalak", folder / "basin") == 0
    assert command("glue", folder / "study.yaml", "--allow-external", "--out", tmp_path / "out") == 0
    assert headwater.open_result(tmp_path / "out").summary["glue"]["failed"] == 0


def test_sensitivity_counts_the_members_that_fail(tmp_path):
    study = with_reservoir(
        tmp_path,
        {"class": "reservoir.py:Fragile"},
        ranges={"res.residence_days": [10, 44]},
        sensitivity={"samples": 16},
    )
    with pytest.warns(headwater.HeadwaterWarning, match="of 48 members failed"):
        found = headwater.sensitivity(load(study), quiet=True).summary["sensitivity"]
    assert found["failed"]["nse"] > 0
    assert found["indices"][0]["total"] > 0.3
