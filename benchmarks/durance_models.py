"""SRM and the HMS chain, calibrated on the same years of the Durance.

python benchmarks/durance_models.py
"""

import tempfile
import warnings
from pathlib import Path

from measure import write_study

import headwater

VARIANTS = {
    "SRM": ("durance", {}),
    "HMS, reservoirs": ("durance_hms", {}),
    "HMS, recession": ("durance_hms", {"hms": {"baseflow": "recession"}}),
}

if __name__ == "__main__":
    warnings.simplefilter("ignore", headwater.HeadwaterWarning)
    with tempfile.TemporaryDirectory() as scratch:
        for label, (name, changes) in VARIANTS.items():
            study = write_study(Path(scratch), name, calibrate={"evaluations": 5000}, **changes)
            summary = headwater.calibrate(headwater.load(study), quiet=True).summary
            calibration, validation = summary["scores"].values()
            print(
                f"{label:18}{len(summary['study']['ranges']):3} parameters; NSE {calibration['nse']:.3f}, in validation"
                f" {validation['nse']:.3f}, KGE {validation['kge']:.3f}, bias {validation['pbias_percent']:+.1f} %,"
                f" {validation['pairs']} days; created {summary['sources_percent']['created']:.0f} %"
            )
