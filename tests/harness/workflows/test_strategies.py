import re

import numpy as np
import pandas as pd
import pytest

import headwater
from headwater._workflows.glue.verdict import verdict

from support.studies import command, edit, synthetic

pytestmark = pytest.mark.slow

TRUTH = {"c_snow": (0.85, 0.35), "c_rain": (0.3, 0.75)}


def twin(folder, count):
    """A study whose observations come from known coefficients in `count` sub-periods, with noise."""
    study = synthetic(folder, "srm", 6, glue={"samples": 30_000}, strategies={"sub_periods": [1, 2, 4, 6]})
    cut = edit(study, "cut.yaml", glue={"samples": 1, "sub_periods": 2})
    starts = headwater.glue(headwater.load(cut), quiet=True).summary["glue"]["sub_periods"]
    srm = {name: dict(zip(starts, values, strict=True)) if count == 2 else values[0] for name, values in TRUTH.items()}
    flow = headwater.run(headwater.load(edit(study, "truth.yaml", srm=srm))).series["discharge_m3s"]
    (flow * np.random.default_rng(0).lognormal(0, 0.1, len(flow))).to_csv(folder / "discharge.csv")
    return study, starts


@pytest.mark.parametrize("count", [1, 2])
def test_a_twin_experiment_finds_the_count_and_holds_the_truth(tmp_path, count):
    study, starts = twin(tmp_path, count)
    result = headwater.strategies(headwater.load(study), quiet=True)
    assert result.summary["strategies"]["favoured"] == f"{count}_multi_year"
    assert f"favours {count} sub-period" in result.summary["strategies"]["finding"][0]
    sets = result.tables[f"behavioural_{count}_multi_year"]
    for name, values in TRUTH.items():
        for ending, truth in zip([f".{day}" for day in starts] if count == 2 else [""], values, strict=False):
            column = f"srm.{name}{ending}"
            assert sets[column].quantile(0.025) < truth < sets[column].quantile(0.975)
            assert sets.nlargest(10, "nse")[column].mean() == pytest.approx(truth, abs=0.12)


@pytest.fixture(scope="module")
def twelve(tmp_path_factory):
    folder = tmp_path_factory.mktemp("twelve")
    study = synthetic(folder, "srm", 4, glue={"samples": 1500, "nse_min": -1})
    assert command("strategies", study, "--out", folder / "out", "--quiet") == 0
    return study, headwater.open_result(folder / "out")


def test_by_default_it_is_the_papers_twelve_on_odd_and_even_years(twelve):
    study, result = twelve
    table = pd.read_csv(study.parent / "out" / "strategies.csv")
    assert list(table.columns[:6]) == ["sub_periods", "calibration", "behavioural", "aril", "pci", "puci"]
    expected = [[count, name] for count in (1, 2, 4, 5, 6, 7) for name in ("yearly", "multi_year")]
    assert table[["sub_periods", "calibration"]].to_numpy().tolist() == expected
    assert (result.summary["periods"]["calibration"], result.summary["periods"]["validation"]) == (
        [2001, 2003],
        [2002, 2004],
    )
    page = (study.parent / "out" / "report.html").read_text("utf-8")
    assert all(part in page for part in ("Calibration against validation", "95 % intervals", "The evidence favours"))


@pytest.mark.parametrize("calibration", ["yearly", "multi_year"])
def test_a_strategy_is_the_glue_of_the_same_settings(twelve, calibration):
    study, result = twelve
    periods = {"calibration": "odd", "validation": "even"}
    alone = edit(study, "alone.yaml", periods=periods, glue={"sub_periods": 4, "calibration": calibration})
    glue = headwater.glue(headwater.load(alone), quiet=True)
    row = result.tables["strategies"].set_index("strategy").loc[f"4_{calibration}"]
    for name in ("behavioural", "aril", "pci", "puci"):
        assert row[name] == pytest.approx(glue.summary["glue"][name])
    np.testing.assert_array_equal(result.tables["intervals"][f"4_{calibration}_median_m3s"], glue.series["median_m3s"])


def test_saved_sets_can_be_run_again(twelve):
    study, result = twelve
    sets = result.tables["behavioural_2_yearly"].query("year == 2003")
    flows = headwater.simulate(headwater.load(study), sets)["discharge_m3s"].sel(time="2003")
    observed = result.tables["intervals"]["observed_m3s"].loc["2003"].to_numpy()
    np.testing.assert_allclose(sets["nse"], 1 - ((flows - observed) ** 2).mean("time") / observed.var())


def test_a_year_or_strategy_with_no_behavioural_set_stops_nothing(tmp_path):
    study = synthetic(
        tmp_path, "srm", 4, glue={"samples": 1000, "nse_min": -1}, strategies={"sub_periods": [1, ["05-01", "09-01"]]}
    )
    observed = pd.read_csv(tmp_path / "discharge.csv", index_col="date", parse_dates=True)
    observed.loc["2003"] *= 30
    observed.to_csv(tmp_path / "discharge.csv")
    assert command("strategies", study, "--out", tmp_path / "out") == 0
    result = headwater.open_result(tmp_path / "out")
    assert (result.tables["strategies"]["behavioural"] > 0).tolist() == [True, False, True, False]
    assert (result.tables["years"]["behavioural"] > 0).tolist() == [True, False, True, False]
    assert "No set was behavioural under: 1 sub-period, multi-year; 2" in " ".join(
        result.summary["strategies"]["finding"]
    )
    assert command("strategies", edit(study, glue={"nse_min": 0.999}), "--out", tmp_path / "none") == 3


def test_it_needs_years_to_validate_on(tmp_path):
    with pytest.raises(headwater.InputError, match="Leave some observed years out"):
        headwater.strategies(headwater.load(synthetic(tmp_path, "srm", periods={"calibration": "2001-2003"})))


def test_the_verdicts_rule():
    rows = [(1, 0.70, 0.65), (2, 0.85, 0.795), (4, 0.87, 0.80), (5, 0.90, 0.70), (7, 0.80, 0.75)]
    table = pd.DataFrame(rows, columns=["sub_periods", "calibration_skill", "validation_skill"])
    table = table.assign(calibration="yearly", behavioural=9, puci=[0.9, 0.5, 0.4, 0.3, 0.2], starts="")
    found = verdict(table.assign(strategy=[f"{row[0]}_yearly" for row in rows]), "nse")
    assert (found["favoured"], found["overfit"], found["highest_puci"]) == ("2_yearly", ["5_yearly"], "1_yearly")


def test_a_projection_says_where_it_shows_only_some_strategies_or_scenarios(twelve, tmp_path):
    study, result = twelve
    scenarios = {f"+{n} K": {"temperature_c": n} for n in range(1, 6)}
    changes = {"climate.scenarios": scenarios, "project.sets_max": 10}
    projection = headwater.project(headwater.load(study).replace(changes), sets=result, quiet=True)
    projection.save(tmp_path)
    page, count = (tmp_path / "report.html").read_text("utf-8"), len(projection.summary["project"]["sets"])
    number, kind = result.summary["strategies"]["favoured"].split("_", 1)
    favoured = rf"{number} sub-periods?, {kind.replace('_', '-')}"
    assert re.search(rf"With the first calibration strategy \({favoured}\), [^.]* under \+1 K", page)
    assert re.search(rf"This shows only 1 of the {count} calibration strategies: {favoured}\.", page)
    assert f"This shows only 4 of the {count} calibration strategies" in page
    assert "Only the first 4 of the 5 scenarios are drawn." in page
