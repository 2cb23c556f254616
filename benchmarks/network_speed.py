"""What a network costs beside its sub-basins run apart, and how that grows with its nodes. The data are synthetic."""

import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from measure import best_times, command_cost, processor, report

import headwater
from headwater._examples import write_example

SETS = 1024
STRUCTURES = (
    {"lake": {"area_km2": 5, "coefficient": 20, "exponent": 2}},
    {"reservoir": {"capacity_hm3": 50, "target_hm3": {"04-01": 10, "10-01": 50}}},
    {"intake": {"capacity_m3s": 2}},
)


def river(folder: Path, count: int) -> Path:
    """A binary tree of sub-basins. Each confluence has a reach, and every fourth node a structure."""
    study = yaml.safe_load((folder / "study.yaml").read_text(encoding="utf-8"))
    bands, study["network"] = study["basin"].pop("bands"), {}
    del study["observed"]
    for n in range(1, count + 1):
        node = {"bands": bands} | ({"to": f"n{n // 2}"} if n > 1 else {})
        node |= {"reach": {"travel_days": 0.4, "attenuation": 0.5}} if 2 * n <= count else {}
        study["network"][f"n{n}"] = node | (STRUCTURES[n // 4 % 3 - 1] if n % 4 == 0 else {})
    path = folder / f"river{count}.yaml"
    path.write_text(yaml.safe_dump(study), encoding="utf-8")
    return path


def main(folder: Path) -> None:
    print(processor())
    write_example("mountain", folder)
    bands = pd.read_csv(path := folder / yaml.safe_load((folder / "study.yaml").read_text())["basin"]["bands"])
    finer = bands.loc[bands.index.repeat(4)].assign(**{e: bands[e] / 4 for e in bands if e.endswith("km2")})
    finer["elevation_m"] += np.tile([-150, -50, 50, 150], len(bands))  # 24 bands, as a real sub-basin has
    finer.drop(columns="zone", errors="ignore").to_csv(path, index=False)
    for count in (50, 200, 1000):  # first, since a command's peak memory is never below that of its parent
        seconds, megabytes = command_cost("run", river(folder, count), "--out", folder / "out")
        print(f"headwater run, {count:,} nodes, with its report: {seconds:.1f} s and {megabytes:,.0f} MB")
    sets = pd.DataFrame({"glacier.ddf_snow": np.linspace(3, 5, SETS), "gr4j.x3": np.linspace(50, 200, SETS)})
    alone = headwater.load(folder / "study.yaml").replace({"observed": None})
    for count in (5, 50, 200):
        whole = headwater.load(river(folder, count))
        some = sets[: SETS if count < 50 else 128]
        works = {
            "simulate": lambda study, some=some: headwater.simulate(study, some, threads=1),
            "run": headwater.run,
        }
        for name, work in works.items():
            pair = {
                "apart": lambda w=work, n=count: [w(alone) for _ in range(n)],
                "whole": lambda w=work, s=whole: w(s),
            }
            times = best_times(pair, 3)
            report(
                f"{count} nodes, {name}: {times['whole']:.2f} s, over apart", times["whole"] / times["apart"], None, 1.2
            )


if __name__ == "__main__":
    warnings.simplefilter("ignore", headwater.HeadwaterWarning)
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
