"""Headwater's ensembles beside their peers, in one run and on the same work.

pip install spotpy hydrobricks && python benchmarks/speed.py [PART ...]
"""

import contextlib
import io
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import glacier_baselines
import numpy as np
import pandas as pd
import socont
import spotpy
import srm_baselines
from basins import basin_index, peer_catchment, peer_period
from full_ranges import with_full_ranges
from measure import beside, best_times, data_folder, processor, report, write_study
from raster_baseline import numpy_raster
from vectorisation import operations_per_second

import headwater
from bmi_glacier import BmiGlacier
from headwater._engine.workers import Workers
from headwater._ensemble.evaluation import Evaluator
from headwater._ensemble.space import Space
from headwater._methods.sampling import sampler
from headwater._study.data import StudyData
from headwater._study.reading import read_study
from headwater_core.base.seasons import days_of_year
from headwater_core.component.engine import Engine
from headwater_core.component.members import Members

SRM_MEMBERS, GLACIER_MEMBERS, SLOW_MEMBERS = 100_000, 20_000, 5000
PUBLISHED = {"lapse_rate": 0.6, "precip_gradient_percent": 2, "pet": "oudin"}
HMS_OPERATIONS = 7400  # for each member and day on five bands, counted by hand


def sample(case: StudyData, count: int) -> Members:
    return Space(case.ranges).members(sampler("uniform", len(case.ranges), seed=1)(count))


def scoring(case: StudyData, members: Members, threads: int = 1) -> Callable[[], object]:
    evaluate = Evaluator(case, case.periods.steps)
    return lambda: evaluate(members, Workers(threads))


def scored_flow(case: StudyData) -> np.ndarray:
    return np.where(case.periods.steps["calibration"], case.observed, np.nan)


def check(case: StudyData, members: Members, squares: np.ndarray) -> None:
    """A baseline must give our scores before its time counts. With some sets SIXPAR is chaotic, so a tenth may not."""
    observed, nse = scored_flow(case), scoring(case, members.take(range(len(squares))))()["nse"]
    agrees = np.isclose(squares, (1 - nse) * np.nansum((observed - np.nanmean(observed)) ** 2), rtol=1e-9, atol=0)
    assert agrees.all() or (len(case.network) > 1 and agrees.mean() >= 0.9), agrees


def srm_case(case: StudyData) -> srm_baselines.Case:
    setup = case.network.top
    series, days = setup.kernel_inputs.series, days_of_year(case.clock.dates)
    by_day = {name: value.by_day()[days] for name, value in setup.kernel_inputs.parameters.items()}
    constants = ("ddf", "lapse_rate", "recession_x", "recession_y", "initial_discharge_m3s")
    return srm_baselines.Case(
        *(series[name] for name in ("temperature", "precip", "cover")),
        by_day["t_crit"],
        by_day["rca"],
        np.asarray(setup.kernel_inputs.constants["dz_100m"]),
        setup.bands.area,
        scored_flow(case),
        *(float(by_day[name][0]) for name in constants),
    )


class SpotpySetup:
    c_snow, c_rain = spotpy.parameter.Uniform(0, 1), spotpy.parameter.Uniform(0, 1)

    def __init__(self, case: srm_baselines.Case) -> None:
        self.case, self.scored = case, ~np.isnan(case.observed)

    def simulation(self, vector):
        return srm_baselines.plain_series(self.case, vector[0], vector[1])[self.scored]

    def evaluation(self):
        return self.case.observed[self.scored]

    def objectivefunction(self, simulation, evaluation):
        return spotpy.objectivefunctions.nashsutcliffe(evaluation, simulation)


def with_spotpy(case: srm_baselines.Case) -> None:
    with contextlib.redirect_stdout(io.StringIO()):
        spotpy.algorithms.mc(SpotpySetup(case), dbformat="ram", save_sim=False).sample(SLOW_MEMBERS)


def srm(folder: Path) -> None:
    path = write_study(folder, "durance")
    case, study = read_study(path), headwater.load(path)
    more = {"srm.ddf": [2, 6], "srm.lapse_rate": [0.4, 0.8], "srm.t_crit": [0, 3]}
    wide = read_study(write_study(folder, "durance", ranges={"srm.c_snow": [0, 1], "srm.c_rain": [0, 1], **more}))
    members, varied, plain = sample(case, SRM_MEMBERS), sample(wide, SRM_MEMBERS), srm_case(case)
    shared, (c_snow, c_rain) = srm_baselines.shared_inputs(plain), members.columns.values()
    sets = np.column_stack([varied.columns[name] for name in ("srm.c_snow", "srm.c_rain", *more)])
    check(case, members, srm_baselines.numpy_across_members(plain, shared, c_snow[:200], c_rain[:200])[0])
    check(wide, varied, srm_baselines.plain_numba(plain, sets[:200]))
    check(
        case, members, np.nansum((srm_baselines.plain_series(plain, c_snow[0], c_rain[0]) - plain.observed) ** 2)[None]
    )
    times = best_times(
        {
            "one": scoring(case, members),
            "two": scoring(case, members, 2),
            "glue": lambda: headwater.glue(study, threads=1, quiet=True),
            "varied": scoring(wide, varied),
            "numpy": lambda: srm_baselines.numpy_across_members(plain, shared, c_snow, c_rain),
            "spotpy": lambda: with_spotpy(plain),
            "numba": lambda: srm_baselines.plain_numba(plain, sets[:SLOW_MEMBERS]),
        },
        repeats=3,
    )
    scale = SRM_MEMBERS / SLOW_MEMBERS
    for name, label in (("one", "SRM"), ("varied", "SRM with five parameters")):
        report(f"{label}, ns for each member and day", 1e9 * times[name] / SRM_MEMBERS / len(case.clock))
    beside("100,000 runs of SRM, and NumPy across members", times["one"], times["numpy"], at_least=4)
    beside("The same, and SPOTPY with a numba SRM", times["one"], scale * times["spotpy"])
    beside("All of headwater.glue, and that NumPy", times["glue"], times["numpy"], at_least=1.5)
    beside("SRM with five parameters, and a numba loop", times["varied"], scale * times["numba"], at_least=5)
    report("SRM on two cores against one", times["one"] / times["two"], at_least=1.85)


def glacier_case(case: StudyData) -> glacier_baselines.Case:
    setup = case.network.top
    return glacier_baselines.Case(
        *(setup.kernel_inputs.series[name] for name in ("tmax", "precip", "radiation", "ends_year")),
        scored_flow(case),
        np.asarray(setup.kernel_inputs.constants["dz_100m"]),
        setup.bands.area,
        setup.bands.glacier_area,
        900 * np.nan_to_num(setup.bands.ice_thickness),
    )


def glacier(folder: Path) -> None:
    path = write_study(folder, "gletsch_calibration", step="day", glacier=PUBLISHED)
    case, study = with_full_ranges(path), headwater.load(path)
    members, setup = sample(case, GLACIER_MEMBERS), case.network.top
    plain = glacier_case(case)
    by_name = {column.partition(".")[2]: values for column, values in members.columns.items()}
    sets, few = np.column_stack([by_name[name] for name in glacier_baselines.PARAMETERS]), members.take(range(4096))
    check(case, members, glacier_baselines.plain_numba(plain, sets[:20]))
    times = best_times(
        {
            "one": scoring(case, few),
            "two": scoring(case, few, 2),
            "numba": lambda: glacier_baselines.plain_numba(plain, sets[:200]),
            "socont": socont.one_run(folder),
        },
        repeats=2,
    )
    long = {"all": scoring(case, members), "calibrate": lambda: headwater.calibrate(study, threads=1, quiet=True)}
    times |= best_times(long, repeats=1)
    each = times["one"] / few.count
    report("Glacier and SIXPAR, ns for each member, band and day", 1e9 * each / len(case.clock) / len(setup.bands))
    beside("1,000 runs of glacier and SIXPAR, and Socont", 1000 * each, 1000 * times["socont"], at_least=250)
    beside("The same, and a numba loop", 1000 * each, 1000 * times["numba"] / 200)
    report("Time of calibrate against one ensemble", times["calibrate"] / times["all"], at_most=2)
    report("Glacier on two cores against one", times["one"] / times["two"])


def mountain(folder: Path) -> None:
    gletsch = read_study(write_study(folder, "gletsch_calibration", model="mountain", step="day", glacier=None))
    durance = read_study(write_study(folder, "durance_hms", model="mountain", hms=None, ranges=None))
    few, many = sample(gletsch, 2048), sample(durance, 16_384)
    basin = basin_index().iloc[0]
    peer, period = peer_catchment(basin), peer_period(basin, "calibration")
    peer_days = peer.calibrate("CemaNeigeGR4J", "NSE", **period).result.n_runs * len(
        pd.date_range(period["warmup"][0], period["period"][1])
    )
    works = {
        "one": scoring(gletsch, few),
        "two": scoring(gletsch, few, 2),
        "five bands": scoring(durance, many),
        "grsuite": lambda: peer.calibrate("CemaNeigeGR4J", "NSE", **period),
        "socont": socont.one_run(folder),
    }
    times = best_times(works, repeats=2)
    each = times["five bands"] / many.count / len(durance.clock)
    report("Mountain on five bands, ns for each member and day", 1e9 * each)
    days = 10_000 * 3652
    beside("10,000 runs of ten years of mountain, and grsuite", days * each, days * times["grsuite"] / peer_days)
    beside("1,000 runs of mountain at Gletsch, and Socont", 1000 * times["one"] / few.count, 1000 * times["socont"])
    report("Mountain on two cores against one", times["one"] / times["two"])


def raster(folder: Path) -> None:
    original = data_folder() / "gletsch" / "original"
    cells = {"grid": "dem.tif", "outline": "outline.shp", "thickness": "glaciers/ice_thickness.tif"}
    basin = {key: str(original / name) for key, name in cells.items()} | {"latitude": 46.6}
    settings = PUBLISHED | {"ddf_snow": 4, "ddf_ice": 0.5, "lapse_amplification": 1.1}  # no cell may lose its ice
    year = {"start": "2018-10-01", "end": "2019-09-30", "periods": None, "warm_up_years": 0, "observed": None}
    path = write_study(folder, "gletsch", step="day", basin=basin, glacier=settings, **year)
    case = read_study(path)
    plain, steps = glacier_case(case), len(case.clock)
    top = case.network.top
    engine = Engine(
        case.network.only(top.id), outputs=[top.ref(key) for key in ("rainfall", "snowmelt", "ice_melt", "pet")]
    )

    def through_bmi() -> None:
        model = BmiGlacier()
        model.initialize(path)
        started = time.perf_counter()
        model.update_until(steps)
        in_a_host.append(time.perf_counter() - started)

    in_a_host: list[float] = []
    works = {
        "ours": lambda: engine.run(slice(0, 1)),
        "numpy": lambda: numpy_raster(plain, 4, 0.5, 1.1),
    }
    ours = works["ours"]().series[..., 0]
    np.testing.assert_allclose([ours[:3].sum(axis=0), ours[3]], works["numpy"](), rtol=1e-3, atol=1e-9)
    times = best_times(works | {"bmi": through_bmi}, repeats=3)
    report("A raster, ns for each cell and day", 1e9 * times["ours"] / steps / len(case.bands))
    beside("A year on Gletsch's raster, and NumPy", times["ours"], times["numpy"])
    report("The same through BMI, with every output, ns", 1e9 * min(in_a_host) / steps / len(case.bands))


def hms(folder: Path) -> None:
    case = read_study(write_study(folder, "durance_hms"))
    members = sample(case, 1024)
    times = best_times({"one": scoring(case, members), "two": scoring(case, members, 2)}, repeats=2)
    report("HMS, ns for each member and day", 1e9 * times["one"] / members.count / len(case.clock))
    limit = HMS_OPERATIONS * members.count * len(case.clock) / operations_per_second()
    report("HMS against its arithmetic limit", times["one"] / limit)
    report("HMS on two cores against one", times["one"] / times["two"])


if __name__ == "__main__":
    warnings.showwarning = lambda *_: None  # hydrobricks resets the filters
    print(processor())
    with tempfile.TemporaryDirectory() as scratch:
        for part in (srm, glacier, mountain, hms, raster):
            if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
                part(Path(scratch))
