"""What the benchmarks share: timing, the data, and a table of results against targets."""

import os
import platform
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import yaml


def best_times(works: Mapping[str, Callable[[], object]], repeats: int = 5) -> dict[str, float]:
    """The shortest time of each, in seconds. They take turns, so that a busy moment hits all alike."""
    best = dict.fromkeys(works, float("inf"))
    for _ in range(repeats):
        for name, work in works.items():
            started = time.perf_counter()
            work()
            best[name] = min(best[name], time.perf_counter() - started)
    return best


def command_cost(*arguments: object) -> tuple[float, float]:
    """The seconds and the peak memory in MB of a `headwater` command."""
    started = time.perf_counter()
    child = subprocess.Popen([sys.executable, "-m", "headwater", *map(str, arguments), "--quiet"])
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"headwater {arguments[0]} failed")
    return time.perf_counter() - started, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def processor() -> str:
    info = Path("/proc/cpuinfo")
    text = info.read_text() if info.exists() else ""
    names = [line.split(":")[1].strip() for line in text.splitlines() if line.startswith("model name")]
    vectors = next((name for name in ("avx512f", "avx2") if name in text), "")
    return f"{names[0] if names else platform.processor()} {vectors}, {os.cpu_count()} cores"


def data_folder() -> Path:
    if "HEADWATER_DATA" not in os.environ:
        sys.exit("Set HEADWATER_DATA to the folder of real basins; see docs/development/benchmarks.md.")
    return Path(os.environ["HEADWATER_DATA"]).absolute()


def write_study(folder: Path, name: str, **changes: Any) -> Path:
    """One of the studies in tests/real_studies, with its files found and these sections replaced."""
    text = (Path(__file__).parents[1] / "tests" / "real_studies" / f"{name}.yaml").read_text(encoding="utf-8")
    study = yaml.safe_load(text.replace("$HEADWATER_DATA", data_folder().as_posix())) | changes
    path = folder / f"{name}-{len(list(folder.iterdir()))}.yaml"
    path.write_text(yaml.safe_dump(study), encoding="utf-8")
    return path


def report(label: str, value: float, at_least: float | None = None, at_most: float | None = None) -> None:
    if at_least is None and at_most is None:
        print(f"{label:<68}{value:10.2f}")
        return
    met = value >= at_least if at_least is not None else value <= (at_most or 0)
    target = f"at least {at_least:g}" if at_least is not None else f"at most {at_most:g}"
    print(f"{label:<68}{value:10.2f}   {target}: {'met' if met else 'MISSED'}")


def beside(label: str, ours: float, theirs: float, at_least: float | None = None) -> None:
    """The seconds of Headwater and of a peer, and how many times as fast we are."""
    report(f"{label}: {ours:.3g} s and {theirs:.3g} s", theirs / ours, at_least)
