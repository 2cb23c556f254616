"""Realizations, and a host that steps them as NextGen does."""

import importlib
import json
import shutil
from collections import Counter
from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest
import yaml

import headwater
from headwater._hosts.ngen_forcing import forcing_names

from support.studies import ICE_AREA, PET, PRECIP, RAIN, ROOT, SNOWMELT, THICKNESS, TMAX, command, edit, started, value

HOURS = pd.date_range("2015-12-01", "2015-12-30 23:00", freq="h", name="time")
TO_OURS = {"mm d-1": lambda rate: rate * 86_400, "degC": lambda kelvin: kelvin - 273.15}
# Beside the columns of a file, NextGen's forcing offers each under a standard name.
FORCING_NAMES = {
    "atmosphere_air_water~vapor__relative_saturation",
    "atmosphere_water__liquid_equivalent_precipitation_rate",
    "atmosphere_water__rainfall_volume_flux",
    "land_surface_air__pressure",
    "land_surface_air__temperature",
    "land_surface_radiation~incoming~longwave__energy_flux",
    "land_surface_radiation~incoming~shortwave__energy_flux",
    "land_surface_wind__x_component_of_velocity",
    "land_surface_wind__y_component_of_velocity",
}


@pytest.fixture
def example(tmp_path):
    folder = shutil.copytree(ROOT / "examples" / "ngen", tmp_path / "example")
    (folder / "forcing").mkdir()
    for seed, name in enumerate(("cat-27_2015.csv", "cat-52.csv", "cat-67.csv", "cat-270.csv")):
        rng = np.random.default_rng(seed)
        depth = rng.gamma(0.5, 4, len(HOURS)) * (rng.random(len(HOURS)) < 0.2)
        kelvin = 275 + 6 * np.sin(np.arange(len(HOURS)) / 50) + 4 * np.sin(np.arange(len(HOURS)) * np.pi / 12)
        columns = {"APCP_surface": depth, "TMP_2maboveground": kelvin, "precip_rate": depth / 3600}
        pd.DataFrame(columns, HOURS).to_csv(folder / "forcing" / name)
    return folder


def write(folder):
    files = (folder / "template.yaml", folder / "catchments.csv")
    return command("ngen", *files, "--forcing", folder / "forcing", "--out", folder / "run")


def as_ngen_does(realization, catchment):
    """The depth in m that the nexus gets in each hour. NextGen asks for the model's own time plus an hour."""
    entry = realization["catchments"][catchment]
    settings, time = entry["formulations"][0]["params"], realization["time"]
    forcing = pd.read_csv(entry["forcing"]["path"], index_col="time")[time["start_time"] : time["end_time"]]
    module, _, name = settings["python_type"].rpartition(".")
    model = getattr(importlib.import_module(module), name)()
    model.initialize(settings["init_config"])
    assert (model.get_var_units(settings["main_output_variable"]), model.get_time_units()) == ("m", "s")
    depths = []
    for _, row in forcing.iterrows():
        for name in model.get_input_var_names():
            given = TO_OURS[model.get_var_units(name)](row[settings["variables_names_map"][name]])
            model.set_value(name, np.array([given]))
        model.update_until(model.get_current_time() + time["output_interval"])
        depths.append(model.get_value_at_indices(settings["main_output_variable"], np.empty(1), np.array([0]))[0])
    assert model.get_current_time() == model.get_end_time()
    assert value(model, "ngen::mass_in") - value(model, "ngen::mass_out") == pytest.approx(
        value(model, "ngen::mass_stored")
    )
    return np.array(depths)


@pytest.mark.parametrize(("model", "step", "delay"), [("mountain", "day", 23), ("hms", "day", 23), ("hms", "hour", 0)])
def test_the_nexus_gets_the_harnesss_water_after_the_stated_delay(example, model, step, delay):
    edit(example / "template.yaml", model=model, step=step)
    assert write(example) == 0
    depths = as_ngen_does(json.loads((example / "run" / "realization.json").read_text()), "cat-27")

    hours = pd.read_csv(example / "forcing" / "cat-27_2015.csv", index_col="time", parse_dates=True)
    weather = pd.DataFrame({"precip_mm": hours["APCP_surface"], "tmean_c": hours["TMP_2maboveground"] - 273.15})
    if step == "day":
        weather = weather.resample("D").agg({"precip_mm": "sum", "tmean_c": "mean"})
    weather.to_csv(example / "weather.csv")
    study = edit(example / "run" / "studies" / "cat-27.yaml", forcing={"weather": str(example / "weather.csv")})
    runoff = headwater.run(headwater.load(study)).series["runoff_mm"].to_numpy()
    by_hour = np.repeat(runoff / 24, 24) if step == "day" else runoff
    assert by_hour.sum() > 10
    np.testing.assert_allclose(1000 * depths, np.append(np.zeros(delay), by_hour)[: len(HOURS)], rtol=1e-9)


@pytest.fixture
def above_cfe(example):
    """The example for `bmi_multi`: its initialized glacier, the glacier's and CFE's maps of names, and its forcing."""
    realization = json.loads((example / "glacier_above_cfe.json").read_text())
    (formulation,) = realization["catchments"]["cat-27"]["formulations"]
    glacier, *_, cfe = (module["params"] for module in formulation["params"]["modules"])
    module, _, name = glacier["python_type"].rpartition(".")
    model = started(getattr(importlib.import_module(module), name), example / glacier["init_config"])
    assert glacier["main_output_variable"] in model.get_output_var_names()
    forcing = pd.read_csv(example / "forcing" / "cat-27_2015.csv", index_col="time")
    hours = forcing[realization["time"]["start_time"] : realization["time"]["end_time"]]
    return model, glacier["variables_names_map"], cfe["variables_names_map"], hours


def test_in_bmi_multi_each_name_has_one_provider(above_cfe):
    model, names, cfes_names, forcing = above_cfe
    inputs, outputs = model.get_input_var_names(), model.get_output_var_names()
    assert set(names) <= {*inputs, *outputs}
    assert {names.get(name, name) for name in inputs} <= set(forcing)
    provided = Counter([*FORCING_NAMES, *forcing, *(names.get(name, name) for name in outputs)])
    assert [name for name, count in provided.items() if count > 1] == []
    assert cfes_names["water_potential_evaporation_flux"] == names.get(PET, PET)
    assert model.get_var_units(PET) == "mm d-1"


def test_in_bmi_multi_cfe_gets_the_precipitation_less_what_snow_and_ice_have_kept(above_cfe):
    model, names, cfes_names, forcing = above_cfe
    outputs = {names.get(name, name): name for name in model.get_output_var_names()}
    water = outputs[cfes_names["atmosphere_water__liquid_equivalent_precipitation_rate"]]
    assert (model.get_var_units(water), model.get_var_nbytes(water)) == ("mm d-1", 8)

    def stored_mm():
        """From the stores themselves, with ice of 900 kg m-3."""
        area, ice = value(model, "land_surface__area"), value(model, ICE_AREA)
        on_ice = 900 * value(model, THICKNESS) + value(model, "glacier_top_snowpack__liquid-equivalent_depth")
        off_ice = value(model, "land_surface~ice-free_snowpack__liquid-equivalent_depth")
        liquid = sum(value(model, f"glacier_water~from-{source}__depth") for source in ("rain", "snow", "ice"))
        return (on_ice @ ice + off_ice @ (area - ice)) / area.sum() + liquid

    forcing = forcing.assign(TMP_2maboveground=forcing["TMP_2maboveground"] + 11)  # so that some ice melts
    before, rates = stored_mm(), []
    for _, row in forcing.iterrows():
        for name in model.get_input_var_names():
            model.set_value(name, np.array([TO_OURS[model.get_var_units(name)](row[names[name]])]))
        model.update_until(model.get_current_time() + 3600)
        rates.append([value(model, name) for name in (water, RAIN, SNOWMELT, "glacier_water__outflow_volume_flux")])
    assert model.get_current_time() == model.get_end_time()
    handed_down, *parts = np.sum(rates, axis=0) / 24
    delayed = 23 * rates[-1][0] / 24
    assert min(parts) > 1
    assert handed_down + delayed == pytest.approx(forcing["APCP_surface"].sum() - (stored_mm() - before), rel=1e-9)


def test_each_catchment_gets_its_own_row(example):
    (example / "tables").mkdir()
    (example / "tables" / "high.csv").write_text("elevation_m,area_km2\n2000,5\n")
    edit(
        example / "template.yaml",
        basin={"bands": "tables/{{shape}}.csv", "latitude": 40},
        forcing={"elevation_m": 2000},
    )
    (example / "catchments.csv").write_text(
        "ID;Shape;basin.bands;gr4j.x1\ncat-27;high;;120,5\ncat-52;x;tables/high.csv;\n"
    )
    assert write(example) == 0
    first, second = (yaml.safe_load(path.read_text()) for path in sorted((example / "run" / "studies").iterdir()))
    assert (first["name"], first["gr4j"], "gr4j" in second) == ("cat-27 (synthetic)", {"x1": 120.5}, False)
    assert first["basin"]["bands"] == second["basin"]["bands"] == "../../tables/high.csv"


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("catchments.csv", "cat-52", "cat-27", "also that of an earlier row"),
        ("catchments.csv", "cat-52", "Total", "a row of totals"),
        ("catchments.csv", "18.92205293111518", '"1,234"', "1,234"),
        ("catchments.csv", "cat-52", "../cat", "cannot name a file"),
        ("catchments.csv", "cat-52", "cat-5", "no CSV file for cat-5"),
        ("catchments.csv", ",200,", ",,", "line 3: 'elevation_m' is empty"),
        ("catchments.csv", "area_km2", "area", "no column 'area_km2'"),
        ("catchments.csv", "gr4j.x1", "gr4j.x9", "catchments.csv, line 2, column 'gr4j.x9': unknown key"),
        ("catchments.csv", "18.92205293111518", "-5", "catchments.csv, line 2, column 'area_km2': area_km2"),
        ("template.yaml", "2015-12-30", "soon", "catchments.csv, line 3, with template.yaml, line 8: end: 'soon'"),
        ("template.yaml", '"{{area_km2}}"', "{{area_km2}}", "put it in quotes"),
        ("template.yaml", "mountain", "gr4j", "NextGen's forcing has no"),
        ("forcing/cat-52.csv", "precip_rate", "rate", "APCP_surface is in 'kg m^-2'"),
        ("forcing/cat-52.csv", "TMP_2m", "air", "has no TMP_2maboveground or T2D"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(example, capsys, name, old, new, expected):
    (example / name).write_text((example / name).read_text().replace(old, new))
    assert write(example) == 2
    assert expected in " ".join(capsys.readouterr().err.split())
    assert not (example / "run").exists()


def half_past(table):
    return table.assign(time=table["time"].str.replace(":00:00", ":30:00"))


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda table: table.assign(precip_rate=table["precip_rate"] / 1000), "where APCP_surface has"),
        (lambda table: table.drop(columns="APCP_surface").eval("precip_rate = precip_rate / 1000"), "the true unit"),
        (lambda table: table.drop(columns="APCP_surface").eval("precip_rate = precip_rate * 3600"), "the true unit"),
        (lambda table: table.eval("TMP_2maboveground = TMP_2maboveground - 273.15"), "is not in K"),
        (lambda table: table[::3], "no values for 2015-12-01 01:00"),
        (lambda table: table[:-1], "no values for 2015-12-30 23:00"),
        (lambda table: table.assign(precip_rate="none"), "cannot be read"),
        (lambda table: table.assign(SPFH_2maboveground=None), "line 2 has '' under SPFH_2maboveground"),
        (lambda table: pd.concat([table, half_past(table)]).sort_values("time"), "take line 3, which is of"),
        (lambda table: pd.concat([table[:5], table[4:]]), "take line 7, which is of 2015-12-01 04:00"),
        (lambda table: table[::-1], "no values for 2015-12-01 00:00"),
        (lambda table: table.assign(time=table["time"].str.replace(" ", "T")), "where NextGen needs a time"),
        (lambda table: table.iloc[:, ::-1].rename(columns={"time": "TIME"}), "where NextGen needs a time"),
        (lambda table: table.assign(RAINRATE=table["precip_rate"]), "would mix precip_rate and RAINRATE"),
        (lambda table: table.drop(columns="precip_rate"), "as in `APCP_surface[mm h-1]`"),
        (lambda table: table.rename(columns={"precip_rate": "RAINRATE[kg m-2 s-1]"}), "may fail to convert"),
        (lambda table: table.rename(columns={"TMP_2maboveground": "T2D[C]"}), "may fail to convert"),
        (lambda table: table.rename(columns={"TMP_2maboveground": "T2D[degC]"}), "is not in degC"),
        (lambda table: table.rename(columns={"TMP_2maboveground": "land_surface_air__temperature"}), "has no unit"),
        (lambda table: table.assign(precip_rate=-9999), "has the value -9999"),
    ],
)
def test_forcing_that_nextgen_would_misread_is_refused(example, capsys, change, expected):
    path = example / "forcing" / "cat-52.csv"
    change(pd.read_csv(path)).to_csv(path, index=False)
    assert write(example) == 2
    assert expected in " ".join(capsys.readouterr().err.split())


@pytest.mark.parametrize(
    ("header", "row", "precipitation", "temperature"),
    [
        ("Time,RAINRATE,T2D,Q2D", "{},0.0001, 275.0,nan", "RAINRATE", "T2D"),
        ("T2D [degC],RAINRATE(mm/h),Time", "2,0.4,{}", "RAINRATE", "T2D"),
        ("date,APCP_surface[mm h-1],land_surface_air__temperature[K]", "{},1,275", "APCP_surface", None),
    ],
)
def test_the_realization_asks_for_each_file_by_its_own_names(example, header, row, precipitation, temperature):
    before = row.replace("275", "").format("2015-11-30 23:30:00")  # NextGen reads no number outside the run
    (example / "forcing" / "cat-52.csv").write_text("\r\n".join([header, before, *map(row.format, HOURS)]))
    assert write(example) == 0
    catchments = json.loads((example / "run" / "realization.json").read_text())["catchments"]
    maps = {name: each["formulations"][0]["params"]["variables_names_map"] for name, each in catchments.items()}
    assert (maps["cat-52"][PRECIP], maps["cat-52"][TMAX]) == (
        precipitation,
        temperature or "land_surface_air__temperature",
    )
    assert (maps["cat-27"][PRECIP], maps["cat-27"][TMAX]) == ("precip_rate", "TMP_2maboveground")


@pytest.mark.parametrize(
    ("rate", "degrees"),
    [
        ("mm s^-1", "K"),
        ("m s-1", "degC"),
        ("mm/hr", "degree_Celsius"),
        ("cm.min-1", "Kelvin"),
        ("in / day", "degF"),
        ("millimeters/second", "°C"),
        ("meter d**-1", "deg_C"),
    ],
)
def test_the_units_that_pass_are_those_of_nextgens_library(tmp_path, rate, degrees):
    unit = pytest.importorskip("cf_units").Unit
    for depth, kelvin in ((390, 335), (410, 335), (390, 345)):  # the limits are 400 mm in an hour, and 340 K
        row = f"{HOURS[0]},{unit('mm/h').convert(depth, rate)},{unit('K').convert(kelvin, degrees)}"
        (path := tmp_path / "cat.csv").write_text(f"time,RAINRATE[{rate}],T2D[{degrees}]\n{row}\n", "utf-8")
        with nullcontext() if depth < 400 and kelvin < 340 else pytest.raises(headwater.InputError):
            forcing_names(path, str(HOURS[0]), str(HOURS[0]))
