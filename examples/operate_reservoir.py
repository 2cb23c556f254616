"""Hand a forecast's traces to an optimiser: the firm release that a reservoir can promise for the season.

Headwater gives the inflow and its odds. What to release is for another program, here SciPy's linear programming.

    headwater example mountain basin
    python examples/operate_reservoir.py basin/study.yaml
"""

import sys

import numpy as np
from scipy.optimize import linprog

import headwater

CAPACITY_HM3, START_HM3, END_HM3 = 40.0, 8.0, 30.0
HM3_PER_M3S_DAY = 0.0864


def firm_release(inflow_hm3: np.ndarray, days: int) -> float:
    """The largest steady release, in m³/s, that leaves `END_HM3`. The unknowns are that, and each period's storage."""
    count = len(inflow_hm3)
    balance = np.column_stack([np.full(count, days * HM3_PER_M3S_DAY), np.eye(count) - np.eye(count, k=-1)])
    available = inflow_hm3 + START_HM3 * (np.arange(count) == 0)  # whatever is neither released nor stored spills
    bounds = [(0, None), *[(0, CAPACITY_HM3)] * (count - 1), (END_HM3, CAPACITY_HM3)]
    found = linprog([-1, *[0] * count], balance, available, bounds=bounds)
    return found.x[0] if found.success else 0.0


basin = headwater.load(sys.argv[1])
gauge = headwater.check(basin).tables["inputs"]["observed_m3s"].rename("discharge_m3s")
dam = {"capacity_hm3": CAPACITY_HM3, "target_hm3": {"04-01": START_HM3, "10-01": END_HM3}}
study = basin.replace(
    {
        "basin.bands": None,
        "observed.discharge": None,
        "network": {"dam": {"bands": basin.bands, "reservoir": dam, "observed": {"inflow": gauge}}},
        "forecast": {"node": "dam", "days": 180, "traces": True},
    }
)
traces = headwater.forecast(study, date="2012-04-01", quiet=True).tables["traces"]
by_ten_days = traces.to_numpy().T.reshape(-1, 18, 10).sum(axis=2) * HM3_PER_M3S_DAY
releases = [firm_release(trace, 10) for trace in by_ten_days]
print(
    f"Nine traces in ten can give {np.quantile(releases, 0.1):.2f} m³/s, and half can give {np.median(releases):.2f}."
)
