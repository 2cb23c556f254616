"""SRM scoring on the Durance beside two baselines, and the memory of a whole GLUE.

python benchmarks/srm_scoring.py
"""

import tempfile
from pathlib import Path

import numpy as np
import srm_baselines as baselines
from measure import best_times, command_cost, processor, report, write_study

from headwater._evaluation import Evaluator
from headwater._sampling import Space, sampler
from headwater._study import Case, read_case
from headwater_core.seasons import days_of_year


def baseline_case(case: Case) -> baselines.Case:
    setup = case.stages[0]
    series, days = setup.prepared.series, days_of_year(case.clock.dates)
    by_day = {name: value.by_day()[days] for name, value in setup.prepared.parameters.items()}
    constants = ("ddf", "lapse_rate", "recession_x", "recession_y", "initial_discharge_m3s")
    return baselines.Case(
        series["temperature"],
        series["precip"],
        series["cover"],
        by_day["t_crit"],
        by_day["rca"],
        np.asarray(setup.prepared.constants["rise"]),
        setup.bands.area,
        np.where(case.periods.steps["calibration"], case.observed, np.nan),
        *(float(by_day[name][0]) for name in constants),
    )


def main(folder: Path) -> None:
    study = write_study(folder, "durance")
    case = read_case(study)
    members, plain = Space(case.ranges).members(sampler("uniform", 2, seed=1)(100_000)), baseline_case(case)
    evaluate, shared = Evaluator(case, case.periods.steps), baselines.shared_inputs(plain)
    c_snow, c_rain = members.columns["srm.c_snow"], members.columns["srm.c_rain"]

    spread = np.nansum((plain.observed - np.nanmean(plain.observed)) ** 2)
    ours = (1 - evaluate(members.take(range(500)), 1)["nse"]) * spread
    np.testing.assert_allclose(baselines.plain_numba(plain, c_snow[:500], c_rain[:500])[0], ours, rtol=1e-10)
    np.testing.assert_allclose(
        baselines.numpy_across_members(plain, shared, c_snow[:500], c_rain[:500])[0], ours, rtol=1e-10
    )

    times = best_times(
        {
            "Headwater, one core": lambda: evaluate(members, 1),
            "Headwater, two cores": lambda: evaluate(members, 2),
            "NumPy across members": lambda: baselines.numpy_across_members(plain, shared, c_snow, c_rain),
            "plain numba loop": lambda: baselines.plain_numba(plain, c_snow, c_rain),
        },
        repeats=3,
    )
    print(f"{processor()}; {members.count:,} members, {len(case.clock):,} days")
    for name, seconds in times.items():
        report(f"{name}, ns for each member and day", 1e9 * seconds / members.count / len(case.clock))
    one_core = times["Headwater, one core"]
    report("Times as fast as NumPy across members", times["NumPy across members"] / one_core, at_least=3)
    report("Times as fast as a plain numba loop", times["plain numba loop"] / one_core, at_least=10)
    report("Two cores against one", one_core / times["Headwater, two cores"], at_least=1.7)

    _, peak = command_cost("glue", study, "--out", folder / "out")
    report("Peak memory of `headwater glue`, MB", peak, at_most=1000)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
