"""`transfer` to each of the 39 real basins, with the others as donors, and with none.

python benchmarks/ungauged.py FOLDER

The folder keeps the batch of calibrations, which is made if it is not there, and a table of each basin's figures.
"""

import dataclasses
import sys
import tempfile
import warnings
from pathlib import Path
from unittest import mock

import pandas as pd
from basins import basin_index, basin_study
from many_basins import real
from measure import report

import headwater
from headwater._study.study import data_of
from headwater._workflows.transfer.donors import read_batch

HOLDS = {2462: (2105, 2256, 2262, 2263), 2109: (2200,), 2469: (2232,), 2151: (2219,), 5027: (5031,), 2605: (2612,)}
NESTED = {frozenset((f"ch_{outer}", f"ch_{inner}")) for outer, inners in HOLDS.items() for inner in inners}


def figures(result: headwater.Result) -> dict[str, float]:
    """In the validation years. The range of the mean flow is scaled to their observed days."""
    summary, found = result.summary, result.summary["transfer"]
    dates = result.series.index
    series = result.series[(dates.year + (dates.month >= 10)).isin(summary["periods"]["validation"])]
    series = series.dropna(subset="observed_m3s")
    observed, simulated = series["observed_m3s"], series["discharge_m3s"]
    low, high = (end / found["mean_m3s"] for end in found["mean_range_m3s"])
    curve = result.tables["duration"].dropna()
    return {
        "nse": 1 - ((simulated - observed) ** 2).mean() / observed.var(ddof=0),
        "volume_error": 100 * abs(simulated.mean() / observed.mean() - 1),
        "held": low <= observed.mean() / simulated.mean() <= high,
        "width": high / low,
        "days_held": 100 * observed.between(series["q05_m3s"], series["q95_m3s"]).mean(),
        "curve_held": 100 * curve["observed_m3s"].between(curve["q05_m3s"], curve["q95_m3s"]).mean(),
        "warned": not found["range_is_tested"],
    }


def main(folder: Path, scratch: Path) -> None:
    if not (folder / "all" / "summary.json").exists():
        folder.mkdir(parents=True, exist_ok=True)
        real(folder)
    studies = {name: basin_study(scratch, basin) for name, basin in basin_index().iterrows()}
    batch = read_batch(folder / "all", data_of(next(iter(studies.values()))), quiet=True)  # once, to save time
    alpine = dataclasses.replace(batch, donors=[each for each in batch.donors if not each.folder.startswith("us_")])
    rows, left_out, defaults = {}, set(), []
    for name, study in studies.items():
        stated = [other for other in studies if {name, other} in NESTED] or ["none"]
        cases = {"Nesting guessed": (batch, []), "Nesting stated": (batch, stated)}
        cases |= {"Alpine donors in America": (alpine, [])} if name.startswith("us_") else {}
        for case, (donors, nested) in cases.items():
            with mock.patch("headwater._workflows.transfer.transfer.read_batch", return_value=donors):
                result = headwater.transfer(study, donors=folder / "all", nested=nested, quiet=True)
            used = {row["donor"] for row in result.summary["transfer"]["donors"]}
            assert not any(donor == name or {donor, name} in NESTED for donor in used), name
            if not nested:
                left_out |= {frozenset((name, row["donor"])) for row in result.summary["transfer"]["left_out"]}
            rows[case, name] = figures(result)
        rows["The priors", name] = figures(headwater.transfer(study, quiet=True))
        defaults.append(headwater.run(study).summary["scores"]["validation"])
    table = pd.DataFrame(rows.values(), pd.MultiIndex.from_tuples(rows, names=["case", "basin"]))
    table.to_csv(folder / "ungauged.csv")
    report("The defaults: median NSE", pd.DataFrame(defaults)["nse"].median())
    report("The defaults: median error of the mean flow, %", pd.DataFrame(defaults)["pbias_percent"].abs().median())
    for case, own in table.groupby("case", sort=False):
        is_main = case.startswith("Nesting")
        print(f"\n{case}: {len(own)} basins, with a median NSE of {own['nse'].median():.3f}")
        report("Median NSE", own["nse"].median(), at_least=0.82 if is_main else None)
        report("Basins with an NSE below 0.5", (own["nse"] < 0.5).sum())
        report("Median error of the mean flow, %", own["volume_error"].median())
        report("Mean flows within the 90 % range", own["held"].sum(), at_least=32 if is_main else None)
        report("Median ratio of that range's ends", own["width"].median())
        report("Days within their range, %", own["days_held"].mean())
        report("Points of the duration curve, of all years, within their range, %", own["curve_held"].mean())
        report("Basins that are warned not to rely on it", own["warned"].sum())
    report(f"\nOf the {len(NESTED)} nested pairs, those found", len(NESTED & left_out))
    report("Other pairs taken for nested", sum(len(pair) == 2 for pair in left_out - NESTED))


if __name__ == "__main__":
    warnings.simplefilter("ignore", headwater.HeadwaterWarning)
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1]).absolute(), Path(temporary))
