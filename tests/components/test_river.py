"""The reach, the lake, the reservoir and the intake, against analytic solutions and independent programs."""

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import linprog

import headwater

from support.studies import DISCHARGE, INFLOW, RIVER, SIZES, data_folder, edit, feed, started, synthetic, value

DAY_HM3 = 0.0864


def routed(inflow, step="day", start="2001-01-01", **node):
    """The table `nodes` for one node that is given this inflow, and the summary."""
    dates = pd.date_range(start, periods=len(inflow), freq={"day": "D", "hour": "h", "month": "MS"}[step], name="date")
    flows = pd.DataFrame({"discharge_m3s": inflow}, dates)
    result = headwater.run(headwater.load({"step": step, "network": {"x": {"inflow": flows, **node}}}))
    assert abs(result.summary["water_balance"]["residual_mm"]) < 1e-9 * (1 + 86.4 * np.sum(inflow))
    return result.tables["nodes"].set_index("date"), result.summary


def storms(count, seed=0):
    rng = np.random.default_rng(seed)
    return rng.gamma(0.4, 40, count) * (rng.random(count) < 0.7)


@pytest.mark.parametrize(("step", "steps_per_day"), [("day", 1), ("hour", 24)])
@pytest.mark.parametrize(("travel", "attenuation"), [(0.3, 0), (2, 0), (3.7, 0.4), (0.01, 1), (1.5, 1), (30, 0.1)])
def test_a_reach_equals_the_delayed_linear_reservoir(step, steps_per_day, travel, attenuation):
    inflow, lag, k = storms(48 * steps_per_day), travel * (1 - attenuation), travel * attenuation

    def passed(days):
        """Of a steady inflow of 1 from day 0 on: the integral of 1 − exp(−(t − lag)/k)."""
        since = np.maximum(days - lag, 0)
        return since + (k * np.expm1(-since / k) if k else 0)

    response = np.diff(passed(np.arange(len(inflow) + 1) / steps_per_day)) * steps_per_day
    expected = np.convolve(np.diff(inflow, prepend=0), response)[: len(inflow)]
    found = routed(inflow, step, reach={"travel_days": travel, "attenuation": attenuation})[0]["discharge_m3s"]
    np.testing.assert_allclose(found, expected, atol=1e-8)
    assert found.min() >= 0 and found.max() <= inflow.max()


def test_a_monthly_reach_holds_back_its_travel_time_of_each_month():
    found = routed([31.0, 0, 0], "month", reach={"travel_days": 3})[0]["discharge_m3s"]
    assert found.tolist() == pytest.approx([28, 3 * 31 / 28, 0])


def test_a_host_that_changes_the_travel_time_loses_no_water(tmp_path):
    model, total = started(RIVER["reach"], synthetic(tmp_path, "reach", 1)), 0
    for day, travel in enumerate([9.5] * 6 + [0.2, 0, 30, 30, 4] + [0] * 3):
        model.set_value("travel_days", np.array([travel]))
        feed(model, {INFLOW: 10 * (day < 11)})
        total += value(model, DISCHARGE)
    assert total == pytest.approx(110, rel=1e-12)


@pytest.mark.parametrize("area", [1e-3, 1, 300])
def test_a_linear_lake_equals_its_exponential(area):
    inflow, level, levels = storms(200), 2.0, []
    for flow in inflow:
        level = flow / 8 + (level - flow / 8) * np.exp(-8 * DAY_HM3 / area)
        levels.append(level)
    lake = {"area_km2": area, "sill_m": -3, "coefficient": 8, "exponent": 1, "initial_level_m": -1}
    found = routed(inflow, lake=lake)[0]
    np.testing.assert_allclose(found["level_m"] + 3, levels, atol=1e-9)
    np.testing.assert_allclose(found["discharge_m3s"], inflow - np.diff(levels, prepend=2) * area / DAY_HM3, atol=1e-6)
    np.testing.assert_allclose(found["mean_level_m"] + 3, found["discharge_m3s"] / 8, atol=1e-6)


@pytest.mark.parametrize("step", ["day", "month"])
@pytest.mark.parametrize(("area", "exponent"), [(30, 1.5), (30, 3.7), (0.01, 2), (5, 0.5)])
def test_a_draining_lake_equals_the_power_laws_recession(step, area, exponent):
    lake = {"area_km2": area, "coefficient": 5, "exponent": exponent, "initial_level_m": 3}
    found = routed(np.zeros(60), step, lake=lake)[0]
    ends = found.index + (pd.offsets.MonthBegin() if step == "month" else pd.Timedelta(days=1))
    days = (ends - found.index[0]).days.to_numpy()
    expected = np.maximum(3 ** (1 - exponent) + (exponent - 1) * 5 * DAY_HM3 / area * days, 0) ** (1 / (1 - exponent))
    np.testing.assert_allclose(found["level_m"], expected, atol=1e-5)


RATING = pd.DataFrame({"level_m": [99.0, 100, 100.5, 101, 103], "discharge_m3s": [0.0, 0, 2, 15, 300]})


@pytest.mark.parametrize("area", [0.05, 3, 30])
@pytest.mark.parametrize("by_table", [False, True])
def test_a_lake_in_storms_equals_an_ode_solver(area, by_table):
    def outflow(level):
        return np.interp(level, *RATING.to_numpy().T) if by_table else 4.5 * max(level - 100, 0) ** 3.7

    inflow, levels, means = storms(40), [100.0], []
    for flow in inflow:
        rates = lambda _, y, flow=flow: [(flow - outflow(y[0])) * DAY_HM3 / area, y[0] - 100]  # noqa: E731
        level, mean = solve_ivp(rates, (0, 1), [levels[-1], 0], "LSODA", rtol=1e-11, atol=1e-11).y[:, -1]
        levels, means = [*levels, level], [*means, 100 + mean]
    rule = {"rating": RATING[::-1]} if by_table else {"sill_m": 100, "coefficient": 4.5, "exponent": 3.7}
    found = routed(inflow, lake={"area_km2": area, **rule})[0]
    np.testing.assert_allclose(found["level_m"], levels[1:], atol=5e-4 if by_table else 2e-5)  # a table has kinks
    np.testing.assert_allclose(found["mean_level_m"], means, atol=5e-4)


def test_a_rating_is_extended_at_both_ends_and_says_so():
    rating = pd.DataFrame({"level_m": [11.0, 12], "discharge_m3s": [10.0, 20]})
    found, summary = routed([50.0] * 9, lake={"area_km2": 0.01, "rating": rating})
    assert found["level_m"].iloc[-1] == pytest.approx(15)
    assert any("sill at 10.00 m" in text for text in summary["notes"])
    assert any("its rating ends at 20" in text for text in summary["warnings"])


def test_a_reservoir_under_a_given_release_by_hand():
    release = pd.DataFrame({"release_m3s": [0.0, 30, 500, 4, 4]}, pd.date_range("2001-01-01", periods=5, name="date"))
    reservoir = {"capacity_hm3": 100 * DAY_HM3, "initial_storage_hm3": 50 * DAY_HM3, "min_release_m3s": 5}
    found, summary = routed([10.0, 100, 0, 2, 20], reservoir=reservoir | {"release": release})
    assert (found["storage_hm3"] / DAY_HM3).tolist() == pytest.approx([55, 100, 0, 0, 15])
    assert found["discharge_m3s"].tolist() == pytest.approx([5, 55, 100, 2, 5])
    assert found["spill_m3s"].tolist() == pytest.approx([0, 25, 0, 0, 0])
    assert found["shortfall_m3s"].tolist() == pytest.approx([0, 0, 400, 3, 0])
    assert any("empty for 2 days" in text for text in summary["warnings"])


def test_a_reservoir_closes_the_gap_to_its_target_in_the_adjustment_time():
    reservoir = {"capacity_hm3": 90, "target_hm3": 40, "initial_storage_hm3": 80, "adjustment_days": 10}
    found = routed([7.0] * 30, reservoir=reservoir)[0]
    np.testing.assert_allclose(found["storage_hm3"], 40 + 40 * 0.9 ** np.arange(1, 31))


@pytest.mark.parametrize("by_target", [False, True])
def test_a_reservoir_and_an_intake_equal_a_linear_programme_of_priorities(by_target):
    days = pd.date_range("2004-01-01", "2004-12-31", name="date")
    inflow, wanted = storms(366) * (1.05 - np.cos(np.arange(366) / 58)), 12 + 10 * np.cos(np.arange(366) / 20)
    targets = np.interp(np.arange(1, 367), [91, 274], [10, 50], period=366) / DAY_HM3
    stored, volumes, diverted = 20 / DAY_HM3, [], []
    for day in range(366):
        # The minimum, the store up to its target, the release, the store above that, the spill; and below the weir:
        # the residual flow, the intake and the rest.
        target = targets[day] * by_target
        limits = [3, target, max((25 if by_target else wanted[day]) - 3, 0), 50 / DAY_HM3 - target, None, 2, 9, None]
        balances = [[1, 1, 1, 1, 1, 0, 0, 0], [1, 0, 1, 0, 1, -1, -1, -1]], [stored + inflow[day], 0]
        flows = linprog([-1e4, -1e3, -100, -10, 0, -2, -1, 0], None, None, *balances, [(0, e) for e in limits]).x
        stored = flows[1] + flows[3]
        volumes, diverted = [*volumes, stored], [*diverted, flows[6]]

    rule = {"target_hm3": {"04-01": 10, "10-01": 50}, "max_release_m3s": 25}
    rule = rule if by_target else {"release": pd.DataFrame({"discharge_m3s": wanted}, days)}
    network = {
        "dam": {
            "inflow": pd.DataFrame({"discharge_m3s": inflow}, days),
            "reservoir": {"capacity_hm3": 50, "initial_storage_hm3": 20, "min_release_m3s": 3, **rule},
            "to": "weir",
        },
        "weir": {"intake": {"capacity_m3s": 9, "residual_m3s": 2}},
    }
    nodes = headwater.run(headwater.load({"network": network})).tables["nodes"].set_index("node")
    assert nodes.loc["dam", "spill_m3s"].max() > 0 and nodes.loc["dam", "storage_hm3"].min() < 12
    np.testing.assert_allclose(nodes.loc["dam", "storage_hm3"], np.array(volumes) * DAY_HM3, atol=1e-6)
    np.testing.assert_allclose(nodes.loc["weir", "diverted_m3s"], diverted, atol=1e-6)


def test_an_intake_serves_its_seasonal_residual_flow_first():
    intake = {"capacity_m3s": 6, "residual_m3s": {"01-01": 1, "01-04": 3}}
    found, summary = routed([0.5, 4, 10, 2, 4, 10], intake=intake)
    assert found["diverted_m3s"].tolist() == [0, 3, 6, 0, 1, 6]
    assert found["discharge_m3s"].tolist() == pytest.approx([0.5, 1, 4, 2, 3, 4])
    assert summary["water_balance"]["outputs_mm"]["Diverted out of the basin"] == pytest.approx(16 * 86.4)


@pytest.mark.parametrize("name", RIVER)
def test_each_source_that_enters_leaves_or_is_stored_and_the_rest_is_untraced(tmp_path, name):
    sizes = {"reservoir": {"target_hm3": 0, "max_release_m3s": 3}, "intake": {"capacity_m3s": 0}}.get(name, {})
    model, left = started(RIVER[name], synthetic(tmp_path, name, 2, **{name: sizes})), np.zeros(3)
    for day in range(730):
        snow, ice = (8, 0) if day < 3 else (1, 6) if day < 5 else (0, 0)
        parts = {INFLOW.replace("water", f"water~from-{e}"): flow for e, flow in (("snow", snow), ("ice", ice))}
        feed(model, {INFLOW: 10 if day < 5 else 3 * (name == "lake"), **parts})
        left += [value(model, f"land_surface_water~from-{e}__runoff_volume_flux") for e in ("snow", "ice", "inflow")]
    assert (left * 90 / 86.4)[:2] == pytest.approx([26, 12])
    assert name == "lake" or left[2] * 90 / 86.4 == pytest.approx(12)


@pytest.mark.parametrize("name", RIVER)
def test_a_component_alone_goes_on_from_any_saved_step(tmp_path, name):
    study = synthetic(tmp_path, name, 1)
    whole, resumed = started(RIVER[name], study), edit(study, "resumed.yaml", restart="state")
    for _ in range(5):
        whole.update_until(whole.get_current_time() + 37)
        whole.save_state(tmp_path / "state")
        again = started(RIVER[name], resumed)
        for model in (whole, again):
            model.update()
        for each in whole.get_output_var_names():
            assert whole.get_value_ptr(each).tobytes() == again.get_value_ptr(each).tobytes(), each


@pytest.mark.parametrize(
    ("node", "message"),
    [
        ({"lake": {}}, "lake.area_km2: missing"),
        ({"lake": {"area_km2": 1, "rating": RATING, "exponent": 2}}, "exponent: the lake has a `rating`"),
        (
            {"lake": {"area_km2": 1, "rating": RATING.assign(discharge_m3s=[0, 1, 9, 3, 20])}},
            "must rise with the level",
        ),
        ({"reservoir": {"capacity_hm3": 5}}, "target_hm3: missing"),
        ({"reservoir": {"capacity_hm3": 5, "target_hm3": {"01-01": 1, "06-01": 6}}}, "6 hm³ is above the capacity"),
        ({"reservoir": SIZES["reservoir"] | {"max_release_m3s": 0.01}}, "Put them in order"),
        ({"lake": {"area_km2": 1, "initial_level_m": 1790}}, "stops at 0 m, and `initial_level_m` is about 1790"),
        ({"intake": {"residual_m3s": 1}}, "capacity_m3s: missing"),
        ({"reach": {"travel_days": -1}}, "out of bounds"),
        ({"lake": SIZES["lake"], "intake": SIZES["intake"]}, "Give each a node of its own"),
    ],
)
def test_a_structure_that_cannot_work_is_refused(node, message):
    with pytest.raises(headwater.InputError, match=f"network.x.*{message}|{message}"):
        routed([1.0] * 5, **node)


def test_negative_inflows_are_made_up_for_by_the_next_days_unless_they_are_large():
    found, summary = routed([-1.0, 100, -3, 2, 5, 7])
    assert found["discharge_m3s"].tolist() == pytest.approx([0, 99, 0, 0, 4, 7])
    assert "2 values of the flow are below zero, down to -3 m³/s on 2001-01-03" in " ".join(summary["warnings"])
    with pytest.raises(headwater.InputError, match="Do they mark missing values"):
        routed([100.0, -50, 2])


@pytest.mark.slow
def test_lake_brienz_from_its_gauged_inflows():
    files = data_folder() / "networks" / "aare_lakes"
    lake = {
        "lake": {"area_km2": 29.8},
        "observed": {"level": files / "ch_2023.csv", "discharge": files / "ch_2457.csv"},
    }
    rivers = {
        name: {"inflow": files / f"{name}.csv", "to": "Brienz", "free": "reach.inflow_factor"}
        for name in ("ch_2019", "ch_2109")
    }
    periods = {"calibration": "2001-2010", "validation": "2011-2020"}  # as for the basins around it
    study = {"start": "1998-10-01", "warm_up_years": 2, "periods": periods, "network": rivers | {"Brienz": lake}}
    found = headwater.calibrate(headwater.load(study), quiet=True).summary["network"]["Brienz"]
    assert found["scores"]["validation"]["nse"] >= 0.97 and found["level_scores"]["validation"]["nse"] >= 0.90
