"""What a user waits for: the demo, and each command on 40 years of the Rhone at Gletsch, with its files and report.

python benchmarks/commands.py

Run nothing else meanwhile.
"""

import os
import tempfile
from pathlib import Path

from measure import command_cost, processor, write_study


def main(folder: Path) -> None:
    def timed(label: str, command: str, *arguments: object) -> None:
        seconds, peak = command_cost(command, *arguments, "--out", folder / command)
        print(f"{label:<50}{seconds:8.1f} s{peak:8.0f} MB", flush=True)

    os.environ["NUMBA_CACHE_DIR"] = str(folder / "cache")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    timed("demo, which first compiles the models", "demo")
    timed("demo again", "demo")
    climate = {"future": "2071-2100", "scenarios": {"warming": {"temperature_c_per_decade": 0.4}}}
    study = write_study(folder, "gletsch_calibration", model="mountain", step="day", glacier=None, climate=climate)
    sets = "--sets", folder / "calibrate"
    timed("run", "run", study)
    timed("calibrate", "calibrate", study)
    timed("attribute", "attribute", study, *sets)
    timed("forecast", "forecast", study, *sets, "--date", "2020-04-01")
    timed("hindcast of 20 seasons", "hindcast", study, *sets)
    timed("project to 2100", "project", study, *sets)


if __name__ == "__main__":
    print(processor())
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
