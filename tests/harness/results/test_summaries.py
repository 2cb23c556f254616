"""A summary has the shape that its type says."""

import types
import typing

import pytest

import headwater
from headwater._summaries.summary import Summary

from support.studies import ROOT, synthetic


def assert_fits(value, kind, where="summary"):
    if typing.get_origin(kind) in (typing.Union, types.UnionType) and value is not None:
        kind = typing.get_args(kind)[0]
    if typing.is_typeddict(kind):
        hints = typing.get_type_hints(kind)
        assert kind.__required_keys__ <= value.keys() <= hints.keys(), where
        for key, inner in value.items():
            assert_fits(inner, hints[key], f"{where}.{key}")
    elif value is None:
        assert kind is float or type(None) in typing.get_args(kind), where
    else:
        assert isinstance(value, int | float if kind is float else typing.get_origin(kind) or kind), where


@pytest.mark.parametrize(
    "workflow", ["run", "trace", "glue", "strategies", "sensitivity", "calibrate", "attribute", "project", "transfer"]
)
def test_each_workflow(tmp_path, workflow):
    sections = {
        "glue": {"samples": 40, "nse_min": -99, "volume_error_max_percent": 999, "calibration": "yearly"},
        "strategies": {"sub_periods": [1]},
        "sensitivity": {"samples": 16},
        "calibrate": {"evaluations": 20},
        "climate": {"scenarios": {"warm": {"temperature_c": 2}}},
        "observed": {"mass_balance": {"years": "2002-2003", "mm_we_per_year": -300}},
    }
    study = headwater.load(synthetic(tmp_path, "glacier", years=5, **sections))
    assert_fits(getattr(headwater, workflow)(study).summary, Summary)


def test_a_stored_summary():
    assert_fits(headwater.open_result(ROOT / "tests" / "stored" / "result-1").summary, Summary)
