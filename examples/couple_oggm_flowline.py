"""Couple Headwater to an OGGM flowline both ways: Headwater adds and melts the ice, and OGGM lets it flow.

    pip install oggm
    headwater example mountain basin
    python examples/couple_oggm_flowline.py basin/study.yaml

It takes the study's weather, and a synthetic valley with one band for each node of the flowline.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import yaml
from oggm import cfg
from oggm.core.flowline import FluxBasedModel, ParabolicBedFlowline
from oggm.core.massbalance import ScalarMassBalance

import headwater

THICKNESS, AREA, SURFACE = "glacier_ice__thickness", "glacier_top_surface__area", "glacier_top_surface__elevation"
GROUND_SNOW = "land_surface~ice-free_snowpack__liquid-equivalent_depth"
BALANCE = "glacier_top_surface~potential__mass_balance_leq-volume_flux"
NODES, SPACING_M, VALLEY_KM2 = 60, 100.0, 0.15  # each node has a strip of the valley

cfg.initialize_minimal(logging_level="ERROR")
bed = np.linspace(3300, 2100, NODES)
depth = 120 * np.sqrt(np.clip(1 - ((np.arange(NODES) - 17) / 18) ** 2, 0, None))
line = ParabolicBedFlowline(dx=1, map_dx=SPACING_M, surface_h=bed + depth, bed_h=bed, bed_shape=np.full(NODES, 0.002))
flow = FluxBasedModel(line, mb_model=ScalarMassBalance(0.0), y0=0)  # the balance is Headwater's to apply
(line,) = flow.fls


def ice_of_flowline() -> tuple[np.ndarray, np.ndarray]:
    """The area in km² and the mean thickness in m, at each node."""
    width = line.widths_m * (line.section > 0)
    return width * SPACING_M / 1e6, np.divide(line.section, width, out=np.zeros(NODES), where=width > 0)


given, (area, thickness) = Path(sys.argv[1]).absolute(), ice_of_flowline()
forcing = yaml.safe_load(given.read_text("utf-8"))["forcing"]
columns = {"elevation_m": line.surface_h, "glacier_area_km2": area, "ice_thickness_m": thickness}
bands = [{"area_km2": VALLEY_KM2} | {name: float(each[n]) for name, each in columns.items()} for n in range(NODES)]
study = {
    "model": "mountain",
    "synthetic": True,
    "basin": {"bands": bands, "latitude": 46.5},
    "forcing": forcing | {"weather": str(given.parent / forcing["weather"])},
    "glacier": {"geometry": "host"},
}
model = headwater.BmiModel()
with tempfile.TemporaryDirectory() as folder:
    (path := Path(folder) / "valley.yaml").write_text(yaml.safe_dump(study), "utf-8")
    model.initialize(path)


def get(name: str) -> np.ndarray:
    return model.get_value_ptr(name).copy()


first_day, year, balance = np.datetime64("2000-10-01"), 0, np.zeros(NODES)
while model.get_current_time() < model.get_end_time():
    model.update()
    balance += get(BALANCE)
    if not str(first_day + np.timedelta64(int(model.get_current_time()), "D")).endswith("-10-01"):
        continue
    # The year's snow has just become ice, so all of the glacier's mass is in its thickness.
    year, ground_snow = year + 1, get(GROUND_SNOW) * (VALLEY_KM2 - get(AREA))
    line.section = get(AREA) * get(THICKNESS) * 1e6 / SPACING_M
    flow.run_until(year)
    area, thickness = ice_of_flowline()
    model.set_value(AREA, area)
    model.set_value(THICKNESS, thickness)
    model.set_value(SURFACE, line.surface_h)
    model.set_value(GROUND_SNOW, ground_snow / (VALLEY_KM2 - area))  # the same snow, on the ground that is left
    print(
        f"Year {year}: {flow.volume_km3:.5f} km3 in OGGM, {get('basin_glacier_ice__volume').item():.5f} in Headwater;"
        f" {flow.length_m:.0f} m long; balance {balance[0]:+.0f} mm at the top, {balance[-1]:+.0f} at the valley's foot"
    )
    balance[:] = 0

inflow, outflow, stored, leaked = (get(f"ngen::mass_{term}").item() for term in ("in", "out", "stored", "leaked"))
print(f"Water that the coupling lost: {leaked:.1e} mm. In - out - stored: {inflow - outflow - stored:.1e} mm")
