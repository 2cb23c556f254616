"""Every model, stepped, copied and steered, gives what separate runs do."""

import copy
import json
import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import headwater

from support.rasters import raster_study
from support.studies import (
    CHAINS,
    DISCHARGE,
    GLACIER_BANDS,
    SIZES,
    edit,
    river,
    started,
    step_chain,
    synthetic,
    value,
    weather,
)

SETTINGS = {
    "srm": {"srm": {"lag_hours": {"01-01": 100, "07-01": 9}, "heavy_rain_mm": 15}},
    "glacier": {"glacier": {"geometry": "delta_h", "perennial_snow": "transfer", "ice_map_year": 2002}},
    "gr4j": {"gr4j": {"x2": 1.5, "x4": 4.2}},
    "hms": {"hms": {"lag_hours": 30}},
    "hms by hour": {"step": "hour"},
    "glacier by day": {"step": "day"},
    "mountain on a raster": {},
    "mountain in a network": {"network": {"town": {"observed": {"discharge": "discharge.csv"}}}},
    "mountain with a lowering surface": {"glacier": {"surface": "lowering"}},
    "mountain in an ice-flow host": {"glacier": {"geometry": "host"}},
    "mountain with glacier bands": {"basin": {"glacier_bands": "glaciers.csv"}, "glacier": {"ice_map_year": 2002}},
}
COPIES = {"deepcopy": copy.deepcopy, "pickle": lambda model: pickle.loads(pickle.dumps(model))}
VARIANTS = [pytest.param(name, marks=pytest.mark.slow) for name in SETTINGS if name not in CHAINS]


@pytest.fixture(params=[*CHAINS, *VARIANTS])
def path(request, tmp_path):
    GLACIER_BANDS.to_csv(tmp_path / "glaciers.csv", index=False)
    write = raster_study if "raster" in request.param else river if "network" in request.param else synthetic
    return write(tmp_path, request.param.split()[0], 2, **SETTINGS.get(request.param, {}))


def columns_of(series):
    return [name for name in series if name not in ("observed_m3s", "span_mean_m3s")]


def assert_equal(dataset, member, series):
    assert dataset["time"].values.tolist() == series.index.to_numpy().astype("M8[s]").tolist()
    for name in dataset.data_vars:
        np.testing.assert_array_equal(dataset[name][member], series[name], err_msg=name)


def test_advancing_in_parts_with_copies_between_equals_run(path):
    study = headwater.load(path)
    series, parts = headwater.run(study).series, []
    ensemble = headwater.Ensemble(COPIES["pickle"](copy.deepcopy(study)), 2)
    for day, make_copy in (
        ("2001-01-31", COPIES["pickle"]),
        ("2001-06-30", copy.deepcopy),
        ("2001-09-30", headwater.Ensemble.copy),
        ("2001-10-31", COPIES["pickle"]),
        ("2002-12-31", copy.copy),
    ):
        original, ensemble = ensemble, make_copy(ensemble)
        original.advance(day)  # this must leave the copy alone
        ensemble.state = ensemble.state
        parts.append(ensemble.advance(day, variables=columns_of(series)))
    assert_equal(xr.concat(parts, "time"), 1, series)


def test_what_was_asked_for_earlier_does_not_change_what_follows(path):
    study = headwater.load(path)
    series, ensemble = headwater.run(study).series, headwater.Ensemble(study)
    ensemble.advance("2001-07-31")  # discharge alone needs no tracers
    assert_equal(ensemble.advance("2002-12-31", variables=columns_of(series)), 0, series["2001-08-01":])


def test_members_with_their_own_parameters_equal_simulate(path):
    study = headwater.load(path)
    members = headwater.glue(study.replace({"glue.samples": 130}), quiet=True).tables["members"]
    ensemble = headwater.Ensemble(study, members)
    parts = [ensemble.advance(day) for day in ("2001-05-31", "2002-12-31")]
    xr.testing.assert_identical(xr.concat(parts, "time"), headwater.simulate(study, members))


def test_members_with_their_own_state_equal_runs_from_restarts(path):
    first = edit(
        path, "first.yaml", end="2001-04-30", glacier={"ice_map_year": None} if "ice_map" in path.read_text() else None
    )
    whole, states = edit(first, "whole.yaml", end=None), []
    ensemble = headwater.Ensemble(headwater.load(whole))
    ensemble.advance("2001-04-30")
    state = ensemble.state.isel(member=[0, 0, 0])
    factors = xr.DataArray([1.0, 2.0, 0.5], dims="member")
    water = [name for name, each in state.items() if each.attrs["units"] in ("mm", "m3 s-1", "hm3")]
    ensemble.state = state.assign({name: state[name] * factors for name in water})
    for member, factor in enumerate(factors.values):
        headwater.run(headwater.load(first)).save(path.parent / str(member), report=False)
        for file in (path.parent / str(member) / "state").rglob("*.json"):
            saved, names = json.loads(file.read_text()), {name.rpartition(".")[2] for name in water}
            saved["values"] |= {
                name: [factor * each for each in saved["values"][name]] for name in names if name in saved["values"]
            }
            file.write_text(json.dumps(saved))
        states.append(headwater.run(headwater.load(edit(whole, "rest.yaml", restart=f"{member}/state"))).series)
    found = ensemble.advance("2002-12-31", variables=columns_of(states[0]))
    for member, series in enumerate(states):
        assert_equal(found, member, series)
    assert states[1]["discharge_m3s"].sum() > states[0]["discharge_m3s"].sum() > states[2]["discharge_m3s"].sum()


def test_members_with_their_own_weather_equal_separate_runs(path):
    if "network" in path.read_text():  # one table is the weather of all its sub-basins
        edit(path, network={"town": {"bands": "rest.csv", "reach": SIZES["reach"]}})
    study = headwater.load(edit(path, glacier={"ice_map_year": None} if "ice_map" in path.read_text() else None))
    futures = [weather(2, seed)["2001-05-01":] for seed in (1, 2, 3)]
    tables = [pd.concat([weather(2)[:"2001-04-30"], each]) for each in futures]
    runs = [headwater.run(study.replace({"forcing.weather": each})).series["2001-05-01":] for each in tables]
    ensemble, names = headwater.Ensemble(study, 3), columns_of(runs[0])
    ensemble.advance("2001-04-30")
    assert_equal(ensemble.copy().advance("2002-12-31", weather=futures[0], variables=names), 2, runs[0])
    traces = xr.concat([each.to_xarray() for each in futures], "member")
    parts = [
        ensemble.advance(day, weather=traces, variables=names) for day in ("2001-05-31", "2001-06-30", "2002-12-31")
    ]
    for member, series in enumerate(runs):
        assert_equal(xr.concat(parts, "time"), member, series)


@pytest.mark.parametrize("how", COPIES)
@pytest.mark.parametrize("whole", [True, False])
def test_a_copy_of_a_bmi_model_goes_on_as_the_original_does(path, how, whole):
    classes = (
        [headwater.BmiModel]
        if whole or "network" in path.read_text()
        else CHAINS[headwater.load(path)._data.config.model]
    )
    originals, untouched = ([started(cls, path) for cls in classes] for _ in range(2))

    def everything(models):
        return [each.get_value_ptr(name).tobytes() for each in models for name in each.get_output_var_names()]

    def steps(models, count):
        for _ in range(count):
            step_chain(models)

    steps(originals, 5)
    before = everything(originals)
    copies = [COPIES[how](each) for each in originals]
    pointer = copies[-1].get_value_ptr(DISCHARGE)
    steps(copies, 15)
    assert everything(originals) == before
    steps(untouched, 20)
    assert everything(copies) == everything(untouched) != before
    assert pointer[0] == value(untouched[-1], DISCHARGE)


def test_the_list_of_states_is_all_that_can_be_set_among_the_outputs(path):
    model, settable = started(headwater.BmiModel, path), []
    for name in model.get_output_var_names():
        try:
            model.set_value(name, model.get_value_ptr(name).copy())
            settable.append(name)
        except headwater.InputError:
            pass
    assert (
        sorted(model.get_state_var_names())
        == sorted(settable)
        == sorted(headwater.Ensemble(headwater.load(path)).state)
    )
