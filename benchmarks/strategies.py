"""All twelve strategies on the Durance at 100,000 samples: their skill, and their time beside one GLUE.

python benchmarks/strategies.py
"""

import tempfile
from pathlib import Path

from measure import best_times, command_cost, processor, report, write_study

import headwater


def main(folder: Path) -> None:
    path = write_study(folder, "durance")
    study = headwater.load(path)
    headwater.glue(study, quiet=True)  # compiles, if need be
    times = best_times(
        {name: lambda name=name: getattr(headwater, name)(study, quiet=True) for name in ("glue", "strategies")}, 1
    )
    costs = {name: command_cost(name, path, "--out", folder / name) for name in times}
    print(headwater.open_result(folder / "strategies").tables["strategies"].round(3).to_string(), processor(), sep="\n")
    for name in times:
        report(f"headwater.{name}, seconds", times[name])
        report(f"`headwater {name}`, with its files and report, seconds", costs[name][0])
    report("Twelve strategies against one GLUE, in Python", times["strategies"] / times["glue"], at_most=25)
    report("The same for the commands", costs["strategies"][0] / costs["glue"][0], at_most=25)
    report("Peak memory of `headwater strategies`, MB", costs["strategies"][1], at_most=2000)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
