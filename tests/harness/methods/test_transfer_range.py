"""The range of a transferred flow, against hand calculations."""

import numpy as np
import pytest

from headwater._methods import transfer_range as ranges


def _tested(*ratios):
    return [ranges.errors_of(np.full(20, ratio), np.ones(20)) for ratio in ratios]


def test_the_mean_flows_range_is_students_prediction_interval():
    widths = ranges.half_widths(_tested(*np.exp([0.1, -0.1, 0.3, -0.3, 0.0])))
    factor = np.exp(2.015 * 0.2)  # t for 5 degrees of freedom, from a table, and √(0.2 / 5)
    found = ranges.mean_range(np.array([1.0, 5.0]), np.array([3.0, 1.0]), widths, [])
    assert found == pytest.approx([2 / factor, 2 * factor], rel=1e-4)


def test_sets_that_disagree_more_than_the_errors_widen_it():
    sets = np.array([np.linspace(0, 20, 21)])  # its 5 % and 95 % are 1 and 19
    found = ranges.mean_range(np.array([10.0]), np.ones(1), ranges.half_widths(_tested(1.01, 0.99)), [sets])
    assert found == pytest.approx([1, 19])


def test_it_holds_nine_new_basins_in_ten():
    rng, held = np.random.default_rng(0), []
    for ratios in np.exp(rng.normal(0, 0.3, (600, 4))):
        low, high = ranges.mean_range(np.ones(1), np.ones(1), ranges.half_widths(_tested(*ratios[1:])), [])
        held.append(low < ratios[0] < high)
    assert np.mean(held) == pytest.approx(0.9, abs=0.03)


def test_each_class_of_flow_has_its_own_width_and_a_dry_river_has_a_range():
    simulated = np.repeat([0.0, 50, 100, 150, 200], 4)  # the offset is 1
    observed = np.where(simulated == 200, 401, simulated)  # 402 / 201 is 2
    errors = ranges.errors_of(observed, simulated)
    assert errors.steps == pytest.approx([0, 0, 0, 0, np.log(2)])
    assert ranges.step_range(np.array([0.0, 399]), simulated, errors, []).T.tolist() == [
        pytest.approx([0, 0]),
        pytest.approx([199, 799]),
    ]
    assert (np.diff(ranges.duration_range(simulated, errors, [])) <= 0).all()
