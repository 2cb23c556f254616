"""`hindcast` makes the forecasts of past dates, and scores them."""

import numpy as np
import pandas as pd
import pytest
import scoringrules

from support.cluster import local_cluster
from support.forecasts import DATE, GAUGE, assert_same, forecast, hindcast, table
from support.studies import edit

pytestmark = pytest.mark.slow


def test_a_hindcast_equals_the_forecast_of_that_day(study, result):
    tables = hindcast(edit(study, hindcast={"dates": ["02-01", "05-15"]}), threads=2).tables
    assert tables["daily"]["issue_date"].nunique() == 8
    for name in ("daily", "volumes"):
        own = tables[name][tables[name]["issue_date"] == DATE].reset_index(drop=True)
        pd.testing.assert_frame_equal(own, result.tables[name], check_exact=True)


@pytest.mark.parametrize("day", ["04-01", "06-10"])
def test_the_scores_follow_from_the_tables_and_the_traces_and_count_only_what_is_to_come(study, day):
    edit(study, forecast={"days": 3, "season": ["04-01", "06-30"]}, hindcast={"dates": [day]})
    tables, gauge = hindcast(study).tables, table(study, GAUGE)["discharge_m3s"]
    years, own, past = range(2009, 2013), [], []
    rest = {year: 0.0864 * gauge[f"{year}-{day}" : f"{year}-06"].sum() for year in range(2001, 2013)}
    for year in years:
        totals = 0.0864 * forecast(study, f"{year}-{day}").tables["traces"].sum().to_numpy()
        for found, members in ((own, totals), (past, np.array([rest[each] for each in range(2001, year)]))):
            found.append(scoringrules.crps_ensemble(rest[year], members, estimator="nrg", backend="numpy"))
    scores, volumes = tables["skill_by_issue_date"].iloc[0], tables["volumes"].query("period == 'season'")
    errors, sigma = volumes["q50_hm3"] - volumes["observed_hm3"], np.std([rest[year] for year in years], ddof=1)
    assert scores["crps_hm3"] == pytest.approx(np.mean(own))
    assert scores["crps_skill"] == pytest.approx(1 - np.mean(own) / np.mean(past))
    assert scores["s_over_sigma"] == pytest.approx(np.sqrt((errors**2).mean()) / sigma)
    assert scores["within_0674_sigma"] == (errors.abs() <= 0.674 * sigma).mean()
    assert scores["coverage_80"] == volumes["observed_hm3"].between(volumes["q10_hm3"], volumes["q90_hm3"]).mean()

    third, scores = tables["daily"].query("lead_days == 3"), tables["skill_by_lead"].iloc[2]
    changes = third["observed_m3s"].to_numpy() - [gauge.shift()[f"{year}-{day}"] for year in years]
    errors = third["q50_m3s"] - third["observed_m3s"]
    assert scores["mae_skill_persistence"] == pytest.approx(1 - errors.abs().sum() / abs(changes).sum())
    assert scores["s_over_sigma"] == pytest.approx(np.sqrt((errors**2).mean()) / changes.std(ddof=1))
    below = tables["reliability"].query("forecast_of == 'season' and probability == 0.5")["share_below"].item()
    assert below == (volumes["observed_hm3"] <= volumes["q50_hm3"]).mean()


def test_a_hindcast_resumes_from_anywhere(study):
    edit(study, forecast={"days": 5}, hindcast={"every_days": 40})
    whole, saved = hindcast(study, checkpoint=(file := study.parent / "blocks"), threads=1), file.read_bytes()
    assert set(np.diff(whole.tables["daily"]["issue_date"].unique())) == {pd.Timedelta(days=40)}
    file.write_bytes(saved[: len(saved) // 2])
    assert_same(hindcast(study, checkpoint=file, resume=True, threads=2).tables, whole.tables)


def test_a_hindcast_on_a_cluster_is_the_same(study):
    with local_cluster(2) as cluster:
        assert_same(hindcast(study, scheduler=cluster.scheduler_address).tables, hindcast(study).tables)
