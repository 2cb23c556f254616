"""What must hold over 40 years, for any parameters within their bounds."""

import dataclasses
import functools
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from headwater._ensemble.single_run import simulate_in_full
from headwater._study.reading import read_study
from headwater._workflows.trace import trace_study
from headwater_core.base.seasons import day_label
from headwater_core.component.members import Members
from headwater_core.schema.variables import Role

from support.studies import synthetic

VARIANTS = {
    "plain": {},
    "cold": {"observed": None},
    "flowing": {"glacier": {"geometry": "delta_h", "perennial_snow": "transfer"}},
    "delta_h": {"glacier": {"geometry": "delta_h"}},
    "transfer": {"glacier": {"perennial_snow": "transfer"}},
    "reservoirs": {"hms": {"baseflow": "reservoirs"}},
}
# A larger flow can fill HMS's slowest reservoir with 1e9 mm, whose last digit alone is 1e-7 mm.
NARROWER_BOUNDS = {"hms.initial_discharge_m3s": (0, 20)}


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    @functools.cache
    def case(model, step, variant):
        changes = VARIANTS[variant]
        return read_study(synthetic(tmp_path_factory.mktemp(model), model, 40, step=step, **changes))

    return case


def any_member(case):
    columns = {}
    for setup in case.network:
        for parameter in setup.spec.parameters:
            name = f"{setup.spec.name}.{parameter.name}"
            bounds = NARROWER_BOUNDS.get(name, parameter.bounds)
            number = st.integers(*bounds) if parameter.integer else st.floats(*bounds)
            if parameter.default is None:
                number |= st.just(np.nan)
            for column in [f"{name}.{day_label(day)}" for day in (91, 244)] if parameter.seasonal else [name]:
                columns[column] = number.map(lambda value: np.array([value], float))
    return st.fixed_dictionaries(columns).map(lambda drawn: Members(1, drawn))


@pytest.mark.slow
@pytest.mark.parametrize(
    "kind",
    [
        ("srm", "day", "plain"),
        ("srm", "day", "cold"),
        ("glacier", "month", "plain"),
        ("glacier", "day", "plain"),
        ("glacier", "month", "flowing"),
        ("glacier", "month", "delta_h"),
        ("glacier", "month", "transfer"),
        ("sixpar", "day", "plain"),
        ("gr4j", "day", "plain"),
        ("mountain", "day", "plain"),
        pytest.param(("hms", "day", "reservoirs"), marks=pytest.mark.slow),
        pytest.param(("hms", "day", "plain"), marks=pytest.mark.slow),
    ],
    ids=str,
)
@given(data=st.data())
def test_water_is_never_negative_and_never_lost(cases, kind, data):
    case = cases(*kind)
    simulation = simulate_in_full(case, data.draw(any_member(case)))
    series = simulation.series
    for setup, stores in zip(case.network, simulation.final_values, strict=True):
        for variable in setup.variables.values():
            if variable.column and variable.bounds[0] == 0:
                assert series[variable.column].min() >= 0, variable.column
            if variable.role is Role.STATE:
                assert (
                    variable.bounds[0] <= stores[variable.key].min() <= stores[variable.key].max() <= variable.bounds[1]
                )
    sources = sum(values for column, values in series.items() if column.startswith("runoff_") and column != "runoff_mm")
    np.testing.assert_allclose(sources, series["runoff_mm"], rtol=1e-10, atol=1e-12)
    assert abs(simulation.water_balance["residual_mm"]) < 1e-6
    assert not [finding for finding in simulation.findings if finding.kind == "open budget"]


def test_the_budget_notices_a_term_that_is_left_out(cases):
    case = cases("srm", "day", "plain")
    (setup,) = case.network
    variables = tuple(
        dataclasses.replace(each, budget="") if each.key == "held_rain" else each for each in setup.spec.variables
    )
    leaky = dataclasses.replace(setup, spec=dataclasses.replace(setup.spec, variables=variables))
    simulation = simulate_in_full(dataclasses.replace(case, network=case.network.with_nodes(leaky)), Members(1, {}))
    assert simulation.water_balance["residual_mm"] == pytest.approx(simulation.series["rain_held_mm"].sum())
    assert simulation.water_balance["residual_mm"] > 100
    assert re.match("The water budget of the run does not close: .* mm vanished", simulation.findings[0].text)
    traced = trace_study(
        dataclasses.replace(case, network=case.network.with_nodes(leaky)), "2001-10-01", 100, None, None, lambda: None
    )
    assert any(
        re.match("The water budget of srm on 2001-1.* does not close", text) for text in traced.summary["warnings"]
    )
