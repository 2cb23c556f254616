"""Lake Brienz from its gauged inflows, Jackson Lake by a seasonal target, and the reservoir beside pywr, if any."""

import importlib.util
import warnings

import numpy as np
import pandas as pd
from measure import data_folder, report

import headwater

DAY_HM3 = 0.0864


def nse(simulated: pd.Series, observed: pd.Series) -> float:
    return float(1 - ((simulated - observed) ** 2).mean() / observed.var(ddof=0))


def brienz(start: str, calibration: str, validation: str) -> None:
    """The rating is calibrated, with a factor on each inflow for the fifth of the catchment that has no gauge."""
    files = data_folder() / "networks" / "aare_lakes"
    network = {
        name: {"inflow": files / f"{name}.csv", "free": "reach.inflow_factor", "to": "Brienz"}
        for name in ("ch_2019", "ch_2109")
    }
    observed = {"level": files / "ch_2023.csv", "discharge": files / "ch_2457.csv"}
    network["Brienz"] = {"lake": {"area_km2": 29.8}, "observed": observed}
    periods = {"calibration": calibration, "validation": validation}
    study = headwater.load({"start": start, "warm_up_years": 2, "periods": periods, "network": network})
    lake = headwater.calibrate(study, quiet=True).summary["network"]["Brienz"]
    for what, key, target in (("outflow", "scores", 970), ("level", "level_scores", 900)):
        report(
            f"Brienz, {validation}: NSE of the {what}, in thousandths", 1000 * lake[key]["validation"]["nse"], target
        )


def jackson() -> pd.DataFrame:
    """The target is the mean storage on the first of each month in 2009-2012. The later years test it."""
    path = data_folder() / "networks" / "snake_reservoirs" / "jackson_lake.csv"
    seen = pd.read_csv(path, index_col="date", parse_dates=True)
    early = seen[:"2012-09-30"]
    firsts = early["storage_hm3"][early.index.day == 1]
    reservoir = {
        "capacity_hm3": 1078,
        "target_hm3": firsts.groupby(firsts.index.month).mean().tolist(),
        "min_release_m3s": float(early["release_m3s"].quantile(0.05)),
    }
    inflow = seen["inflow_m3s"].fillna(0)
    node = {
        "inflow": inflow.to_frame(),
        "reservoir": reservoir,
        "observed": {"discharge": seen[["release_m3s"]], "storage": seen[["storage_hm3"]]},
        "free": "reservoir.adjustment_days",
    }
    periods = {"calibration": "2009-2012", "validation": "2013-2016"}
    study = headwater.load({"periods": periods, "calibrate": {"objectives": "nse"}, "network": {"Jackson": node}})
    result = headwater.calibrate(study, quiet=True)
    lake, later = result.summary["network"]["Jackson"], result.series["2012-10-01":"2016-09-30"]
    monthly = later.resample("MS").mean()
    report("Jackson Lake: the calibrated adjustment time, in days", *result.summary["calibrate"]["parameters"].values())
    report("  NSE of the daily release, 2013-2016", lake["scores"]["validation"]["nse"])
    report("  the same by month", nse(monthly["discharge_m3s"], monthly["observed_m3s"]))
    report("  of the observed mean seasonal cycle", lake["scores"]["validation"]["calendar_nse"])
    report("  of the inflow, as if there were no dam", nse(inflow[later.index], later["observed_m3s"]))
    report("  NSE of the storage", lake["storage_scores"]["validation"]["nse"])
    arriving = result.tables["nodes"].set_index("date")["inflow_m3s"]  # with no negative days
    return pd.DataFrame({"inflow_m3s": arriving, "release_m3s": seen["release_m3s"].ffill()})


def beside_pywr(flows: pd.DataFrame) -> None:
    """Jackson Lake's flows through a third of its capacity, so that it both spills and runs dry."""
    from pywr.core import Catchment, Model, Output, Storage
    from pywr.parameters import ArrayIndexedParameter
    from pywr.recorders import NumpyArrayStorageRecorder

    model = Model(start=flows.index[0], end=flows.index[-1])
    inflow, release = (ArrayIndexedParameter(model, each.to_numpy(copy=True)) for _, each in flows.items())
    store = Storage(model, "store", max_volume=300 / DAY_HM3, initial_volume=200 / DAY_HM3, cost=-1)
    Catchment(model, "river", flow=inflow).connect(store)
    for outlet in (Output(model, "release", max_flow=release, cost=-10), Output(model, "spill")):
        store.connect(outlet)
    volumes = NumpyArrayStorageRecorder(model, store)
    model.run()
    reservoir = {"capacity_hm3": 300, "initial_storage_hm3": 200, "release": flows[["release_m3s"]]}
    ours = headwater.run(headwater.load({"network": {"x": {"inflow": flows[["inflow_m3s"]], "reservoir": reservoir}}}))
    storage = ours.series["storage_hm3"]
    print(f"Beside pywr, on {(storage == 0).sum()} empty days and {(storage == 300).sum()} full ones:")
    report("  the largest difference in storage, in m³", 1e6 * np.abs(storage - DAY_HM3 * volumes.data[:, 0]).max())


if __name__ == "__main__":
    warnings.simplefilter("ignore", headwater.HeadwaterWarning)
    brienz("1998-10-01", "2001-2010", "2011-2020")
    brienz("1988-10-01", "1991-2005", "2006-2020")
    given = jackson()
    if importlib.util.find_spec("pywr"):
        beside_pywr(given)
