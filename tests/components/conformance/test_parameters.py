"""Every declared parameter and option must act, and alike through BMI, in `run` and in an ensemble.

Nothing is listed by hand but the backgrounds that some of them need.
"""

import contextlib
import functools

import numpy as np
import pandas as pd
import pytest

import headwater
from headwater._study.reading import read_study
from headwater_core.kernel.layout import LANES

from support.studies import BANDS, CLASSES, DISCHARGE, edit, started, stepped, synthetic

pytestmark = pytest.mark.slow

SPECS = {name: cls._spec for name, cls in CLASSES.items()}
NEIGHBOURS = LANES + 1  # so that the varied member reuses a lane that another has had
# Settings under which more of a component acts. Each choice of each option is tried as well.
BACKGROUNDS = {
    "glacier": [
        {"perennial_snow": "transfer", "precip_factor": 4, "geometry": "delta_h"},
        {"precip_gradient_mm_per_month": 5},
        {"temperature": "mean", "pet": "oudin"},
        {"full_cover_snow_mm": 3000},
    ],
    "gr4j": [{"recharge_share": 0.3}],
    "hms": [
        {"pet": "monthly", "pet_mm_per_month": 40, "precip_gradient_mm_per_month": 5},
        {"infiltration_rate": 0.2, "surface_mm": 2},
    ],
}
WITH_THREE_GLACIERS = BANDS.assign(
    area_km2=[40, 10, 30, 20], glacier_area_km2=[0, 1, 5, 18], ice_thickness_m=[0, 60, 6, 80], sub_basin=list("aabb")
).assign(debris_area_km2=[0, 0.5, 1, 0], radiation_factor=[1, 0.8, 1.1, 0.9])
ONLY_BY_DAY = ("monthly_precip_mm", "outflow", "k_ice", "k_snow")
PLAIN_OUTPUTS = {}  # of each background, which many parameters share
OPTION_VALUES = {"month": [4], "year": [2001], "monthly_depths": [[50] * 12], "overrides": [{"b": {"ddf": 6}}]}


@pytest.fixture(scope="module")
def write(tmp_path_factory):
    folders = functools.cache(lambda name: synthetic(tmp_path_factory.mktemp(name), name, years=2))

    def study(component, step, settings):
        base = folders(component)
        WITH_THREE_GLACIERS.to_csv(base.parent / "bands.csv", index=False)
        model = "mountain" if settings.get("outflow") == "reservoir" else component  # SIXPAR cannot take it
        return edit(base, "case.yaml", model=model, step=step, **{component: settings})

    return study


def backgrounds(spec):
    choices = [
        {option.name: choice} for option in spec.options for choice in option.choices if choice != option.default
    ]
    return [{}, *BACKGROUNDS.get(spec.name, []), *choices]


def trial_values(parameter):
    low, high = parameter.bounds
    if parameter.integer:
        return [low, high]
    return [low + share * (high - low) for share in (0.1, 0.003, 0.5)]


def through_bmi(study, component):
    """Every output of the component, and the chain's discharge."""
    names = started(CLASSES[component], study).get_output_var_names()
    small = [name for name in names if "by-source" not in name and "lagged" not in name]
    return stepped(study, list(dict.fromkeys([DISCHARGE, *small])))


def differ(one, other):
    return any(not np.array_equal(one[name], other[name]) for name in one.keys() & other.keys())


def first_that_acts(write, spec, step, name, values):
    """A background and a value with which some output differs from the background's own."""
    for background in backgrounds(spec):
        with contextlib.suppress(headwater.InputError):
            path = write(spec.name, step, background)
            if name in read_study(path).network.top.kernel_inputs.inactive_parameters:
                continue
            if (key := (spec.name, step, str(background))) not in PLAIN_OUTPUTS:
                PLAIN_OUTPUTS[key] = through_bmi(path, spec.name)
            plain = PLAIN_OUTPUTS[key]
            for value in values:
                with contextlib.suppress(headwater.InputError):
                    changed = through_bmi(write(spec.name, step, background | {name: value}), spec.name)
                    if differ(plain, changed):
                        return background, value, changed[DISCHARGE]
    raise AssertionError(f"{spec.name}.{name} has no effect. If it needs other settings, add them to BACKGROUNDS.")


def assert_ensemble_equals_run(study, sets, series):
    """Both with the shortcuts that scoring takes, and with every diagnostic."""
    everything = [column for column in series if column != "observed_m3s"]
    for variables, members in ((["discharge_m3s"], sets), (everything, sets[-2:])):
        last = headwater.simulate(study, members, variables=variables, threads=1).isel(member=-1)
        for name in variables:
            np.testing.assert_array_equal(last[name], series[name], f"{name}: an ensemble differs from run")


def cases(kind):
    return [
        pytest.param(spec, step, each, id=f"{spec.name}-{step}-{each.name}")
        for spec in SPECS.values()
        for step in spec.steps
        for each in getattr(spec, kind)
        if step != "hour" and (step != "month" or each.name not in ONLY_BY_DAY)
    ]


@pytest.mark.parametrize(("spec", "step", "parameter"), cases("parameters"))
def test_a_parameter_acts_alike_on_every_path(write, spec, step, parameter):
    name, values = f"{spec.name}.{parameter.name}", trial_values(parameter)
    background, value, by_bmi = first_that_acts(write, spec, step, parameter.name, values)
    series = headwater.run(headwater.load(write(spec.name, step, background | {parameter.name: value}))).series
    np.testing.assert_array_equal(by_bmi, series["discharge_m3s"], "BMI differs from run")

    plain = write(spec.name, step, background)
    set_by_host = stepped(plain, [DISCHARGE], {name: value})[DISCHARGE]
    np.testing.assert_array_equal(set_by_host, series["discharge_m3s"], "a host's value differs from the study's")
    other = next(each for each in values if each != value)
    assert_ensemble_equals_run(headwater.load(plain), pd.DataFrame({name: [other] * NEIGHBOURS + [value]}), series)


@pytest.mark.parametrize(("spec", "step", "option"), cases("options"))
def test_an_option_acts_alike_on_every_path(write, spec, step, option):
    values = list(option.choices) or OPTION_VALUES[option.kind]
    background, _, _ = first_that_acts(write, spec, step, option.name, values)
    flows = []
    for value in values:
        needs = next((each for each in BACKGROUNDS.get(spec.name, []) if each.get(option.name) == value), {})
        path = write(spec.name, step, background | needs | {option.name: value})
        study = headwater.load(path)
        series = headwater.run(study).series
        np.testing.assert_array_equal(stepped(path, [DISCHARGE])[DISCHARGE], series["discharge_m3s"], "BMI differs")
        assert_ensemble_equals_run(study, pd.DataFrame(index=range(2)), series)
        flows.append(series.to_numpy().tobytes())
    # Until a host moves the ice, it stays where it is, as under geometry: bands.
    assert len(set(flows)) == len(values) - values.count("host"), "two choices give the same run"
