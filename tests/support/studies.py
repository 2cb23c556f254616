"""Small synthetic studies for the tests, and ways to drive them."""

import importlib
import os
import sys
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pytest
import yaml

from headwater._cli.app import main
from headwater_core.config.registration import installed

ROOT = Path(__file__).parents[2]
TEMPERATURE = "atmosphere_bottom_air__temperature"
TMIN = "atmosphere_bottom_air__min_of_temperature"
TMAX = "atmosphere_bottom_air__max_of_temperature"
PRECIP = "atmosphere_water__precipitation_leq-volume_flux"
COVER = "land_surface~snow-covered__area_fraction"
RAIN = "atmosphere_water__rainfall_volume_flux"
SNOWMELT = "snowpack__melt_volume_flux"
ICE_MELT = "glacier_ice_meltwater__volume_flux"
PET = "land_surface_water__potential_evapotranspiration_volume_flux"
RUNOFF = "land_surface_water__runoff_volume_flux"
DISCHARGE = "basin_outlet_water_x-section__volume_flow_rate"
INFLOW = "channel_entrance_water_x-section__volume_flow_rate"
THICKNESS = "glacier_ice__thickness"
ICE_AREA = "glacier_top_surface__area"

# From the registry, so that a new component is held to the conformance tests without being listed here.
CLASSES, RIVER = (
    {name: getattr(importlib.import_module(f"bmi_{name}"), f"Bmi{name.capitalize()}") for name in names}
    for names in (installed().components, installed().river)
)
CHAINS = {model: tuple(CLASSES[name] for name in chain) for model, chain in installed().models.items()}
BANDS = pd.DataFrame(
    {
        "elevation_m": [1500.0, 2200.0, 2600.0, 3300.0],
        "area_km2": [40.0, 0.0, 30.0, 20.0],
        "glacier_area_km2": [0.0, 0.0, 5.0, 18.0],
        "ice_thickness_m": [0.0, 0.0, 6.0, 80.0],
    }
)
GLACIER_BANDS = pd.DataFrame(
    {
        "glacier_id": ["large"] * 5 + ["thin"],
        "elevation_m": [2500.0, 2800, 3000, 3300, 3500, 2450],
        "glacier_area_km2": [1.0, 3, 6, 8, 4, 1],
        "ice_thickness_m": [20.0, 60, 90, 90, 50, 1.5],
    }
)
SIZES = {
    "reach": {"travel_days": 1.3, "attenuation": 0.4},
    "lake": {"area_km2": 3, "sill_m": 500, "coefficient": 4.5, "exponent": 2.5},
    "reservoir": {"capacity_hm3": 12, "target_hm3": {"04-01": 2, "10-01": 12}, "min_release_m3s": 0.1},
    "intake": {"capacity_m3s": 2, "residual_m3s": 0.3},
}


def merged(base, changes):
    """Mappings merge one level deep; None removes a key."""
    result = dict(base)
    for key, value in changes.items():
        if isinstance(value, dict) and isinstance(result.get(key), dict):
            value = {name: item for name, item in (result[key] | value).items() if item is not None}
        result[key] = value
    return {key: value for key, value in result.items() if value is not None}


def write_yaml(folder, study, name="study.yaml"):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / name).write_text(yaml.safe_dump(study, sort_keys=False, allow_unicode=True), encoding="utf-8")
    return folder / name


def edit(path, name=None, **changes):
    return write_yaml(path.parent, merged(yaml.safe_load(path.read_text("utf-8")), changes), name or path.name)


def weather(years=3, seed=0, start="2001-01-01"):
    days = pd.date_range(start, pd.Timestamp(start) + pd.DateOffset(years=years), inclusive="left")
    rng = np.random.default_rng(seed)
    tmean = 4 - 10 * np.cos(2 * np.pi * (days.day_of_year - 15) / 365) + rng.normal(0, 3, len(days))
    half_range = rng.uniform(1, 6, len(days))
    columns = {
        "tmin_c": tmean - half_range,
        "tmax_c": tmean + half_range,
        "precip_mm": rng.gamma(0.6, 12, len(days)) * (rng.random(len(days)) < 0.45),
        "pet_mm": rng.uniform(0, 3, len(days)),
    }
    return pd.DataFrame(columns, index=days.rename("date")).round(2)


def synthetic(folder, model, years=3, **changes):
    """A study with files of weather, bands, discharge and, for SRM, snow cover."""
    folder.mkdir(parents=True, exist_ok=True)
    table = weather(years)
    table.to_csv(folder / "weather.csv")
    BANDS.to_csv(folder / "bands.csv", index=False)
    winter = np.cos(2 * np.pi * (table.index.day_of_year.to_numpy() - 45) / 365)
    flow = pd.Series(2.2 - 1.6 * winter + 0.05 * table["precip_mm"], name="discharge_m3s").round(3)
    flow.iloc[100:110] = np.nan
    flow.to_csv(folder / "discharge.csv")
    study = {
        "model": model,
        "basin": {"bands": "bands.csv", "latitude": 46, "water_year_start": 1},
        "forcing": {"weather": "weather.csv", "elevation_m": 2000},
        "observed": {"discharge": "discharge.csv"},
    }
    if str(model) in RIVER:  # a host loads it alone
        flow.ffill().rename("value").to_csv(folder / "inflow.csv")
        study |= {"model": None, model: SIZES[model], "inputs": {model: {"inflow": {"file": "inflow.csv"}}}}
    elif "snow_cover" in (CLASSES[model[0]] if isinstance(model, list) else CHAINS[model][0])._spec.forcing_files:
        cover = {f"z{n}": np.clip(0.6 * winter + 0.2 * n, 0, 1).round(3) for n in range(1, 5)}
        pd.DataFrame(cover, index=table.index).to_csv(folder / "cover.csv")
        study["forcing"]["snow_cover"] = "cover.csv"
    return write_yaml(folder, merged(study, changes))


def river(folder, model="mountain", years=3, **changes):
    """A network with three sub-basins, a given inflow and each kind of structure."""
    path = synthetic(folder, model, years)
    weather(years, seed=3).to_csv(folder / "low.csv")
    pd.read_csv(folder / "discharge.csv", index_col="date").ffill().to_csv(folder / "inflow.csv")
    BANDS.assign(area_km2=[70, 20, 5, 0], glacier_area_km2=0, ice_thickness_m=0).to_csv(
        folder / "rest.csv", index=False
    )
    network = {
        "upper": {"bands": "bands.csv", "observed": {"discharge": "discharge.csv"}, "to": "pool"},
        "side": {"inflow": "inflow.csv", "to": "pool"},
        "pool": {"lake": SIZES["lake"], "to": "town"},
        "high": {"bands": "bands.csv", "intake": SIZES["intake"] | {"to": "dam"}, "to": "town"},
        "dam": {"reservoir": SIZES["reservoir"], "to": "town"},
        "town": {"bands": "rest.csv", "forcing": {"weather": "low.csv", "elevation_m": 1700}, "reach": SIZES["reach"]},
    }
    changes["network"] = merged(network, changes.get("network", {}))
    return edit(edit(path, basin={"bands": None}, observed=None), **changes)


def hosted(folder, cls, bands, start="2001-06-01", end="2001-12-31", **changes):
    """An initialized component with no files, which the test feeds."""
    study = {
        "model": cls._spec.name,
        "start": start,
        "end": end,
        "step": "day",
        "basin": {"bands": bands, "latitude": 45},
        "forcing": {"elevation_m": 1000},
    }
    return started(cls, write_yaml(folder, merged(study, changes)))


def started(cls, study):
    model = cls()
    model.initialize(str(study))
    return model


def feed(model, values):
    for name, value in values.items():
        model.set_value(name, np.atleast_1d(np.array(value, dtype=float)))
    model.update()


def value(model, name):
    values = model.get_value_ptr(name).copy()
    return values.item() if values.size == 1 else values


def step_chain(models):
    """One step of components that are coupled by equal names."""
    models[0].update()
    for giver, taker in zip(models, models[1:], strict=False):  # noqa: RUF007
        for name in taker.get_input_var_names():
            taker.set_value(name, giver.get_value_ptr(name))
        taker.update()


def stepped(study, names, parameters=None):
    """Series of a whole study, taken through BMI alone."""
    model = yaml.safe_load(study.read_text("utf-8"))["model"]
    models = [started(cls, study) for cls in CHAINS[model]]
    for name, number in (parameters or {}).items():
        section, key = name.split(".")
        next(each for each in models if each._spec.name == section).set_value(key, np.array([number]))
    givers = {name: next(each for each in models[::-1] if name in each.get_output_var_names()) for name in names}
    rows = []
    while models[0].get_current_time() < models[0].get_end_time():
        step_chain(models)
        rows.append([value(givers[name], name) for name in names])
    return {name: np.array(values) for name, values in zip(names, zip(*rows, strict=True), strict=True)}


def data_folder():
    if "HEADWATER_DATA" not in os.environ:
        pytest.skip("HEADWATER_DATA is not set")
    return Path(os.environ["HEADWATER_DATA"]).absolute()


def real(folder, name, **changes):
    text = (ROOT / "tests" / "real_studies" / f"{name}.yaml").read_text("utf-8")
    study = yaml.safe_load(text.replace("$HEADWATER_DATA", data_folder().as_posix()))
    return write_yaml(folder, merged(study, changes))


def command(*arguments):
    """Run the command line in this process, and return its exit status."""
    with mock.patch.object(sys, "argv", ["headwater", *map(str, arguments)]), pytest.raises(SystemExit) as exit:
        main()
    return exit.value.code or 0
