"""The time and peak memory of GLUE with ten million SRM members on the Durance, intervals included.

python benchmarks/large_sample.py
"""

import resource
import sys
import tempfile
import time
from pathlib import Path

from measure import processor, report, write_study

import headwater

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        study = headwater.load(write_study(Path(scratch), "durance", glue={"samples": 10_000_000}))
    started = time.perf_counter()
    found = headwater.glue(study, quiet=True).summary["glue"]
    print(processor(), {key: found[key] for key in ("behavioural", "aril", "pci")})
    report("Seconds", time.perf_counter() - started)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    report("Peak memory, MB", peak / 1e6, at_most=2000)
