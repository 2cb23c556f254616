"""A daily glacier basin as a competent user would run it without Headwater: a numba loop, and hydrobricks."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numba
import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]
PARAMETERS = ("ddf_snow", "ddf_ice", "lapse_amplification", "precip_factor", "um", "lm", "uk", "lk", "a", "x")
LAPSE_RATE, GRADIENT_PERCENT, THRESHOLD = 0.6, 2.0, 0.5


class Case(NamedTuple):
    temperature: Floats
    precip: Floats
    radiation: Floats
    ends_year: Floats
    observed: Floats  # NaN where not scored
    rise: Floats
    area: Floats
    ice_area: Floats
    ice_mm: Floats


@numba.njit(cache=True)
def plain_numba(case: Case, sets: Floats) -> Floats:
    """The published scheme and SIXPAR, one member after another. Each gets its sum of squared errors."""
    squares, total = np.zeros(len(sets)), case.area.sum()
    for member in range(len(sets)):
        ddf_snow, ddf_ice, amplification, factor, um, lm, uk, lk, a, x = sets[member]
        ground_snow, glacier_snow = np.zeros(len(case.area)), np.zeros(len(case.area))
        ice, ice_area, upper, lower = case.ice_mm.copy(), case.ice_area.copy(), 0.0, 0.0
        for day in range(len(case.precip)):
            water = warmth_for_pet = 0.0
            for b in range(len(case.area)):
                precip = factor * case.precip[day] * (1 + GRADIENT_PERCENT / 100 * case.rise[b])
                temperature = case.temperature[day] - LAPSE_RATE * case.rise[b]
                warmth_for_pet += case.area[b] * max(temperature + 5, 0.0)
                ground = case.area[b] - ice_area[b]
                if ground > 0 and temperature > THRESHOLD:
                    melt = min(ground_snow[b], ddf_snow * (temperature - THRESHOLD))
                    ground_snow[b] -= melt
                    water += ground * (precip + melt)
                elif ground > 0:
                    ground_snow[b] += precip
                if ice_area[b] == 0:
                    continue
                warmth = case.temperature[day] - LAPSE_RATE * amplification * case.rise[b] - THRESHOLD
                if warmth > 0:
                    melt = min(glacier_snow[b], ddf_snow * warmth)
                    ice_melt = min(ice[b], ddf_ice * max(warmth - glacier_snow[b] / ddf_snow, 0.0))
                    glacier_snow[b] -= melt
                    ice[b] -= ice_melt
                    water += ice_area[b] * (precip + melt + ice_melt)
                else:
                    glacier_snow[b] += precip
                if ice[b] + glacier_snow[b] == 0:
                    ground_snow[b] *= ground / case.area[b]
                    ice_area[b] = 0.0
                elif case.ends_year[day]:
                    ice[b], glacier_snow[b] = ice[b] + glacier_snow[b], 0.0

            upper += water / total
            pet = 0.408 * case.radiation[day] * warmth_for_pet / total / 100
            evaporation = min(upper + lower, pet * min(1.0, (upper + lower) / (um + lm)))
            upper, lower = max(upper - evaporation, 0.0), max(lower - max(evaporation - upper, 0.0), 0.0)
            deficit, least = max(0.0, 1 - lower / lm), lk * lm * upper / um
            percolation = upper if deficit > a else min(upper, least + (upper - least) * (deficit / a) ** x)
            baseflow = lk * min(lower + percolation, lm)
            lower += percolation - baseflow
            upper, lower = upper - percolation + max(lower - lm, 0.0), min(lower, lm)
            kept = min(upper, um) * (1 - uk)
            flow, upper = (upper - kept + baseflow) * total / 86.4, kept
            if not np.isnan(case.observed[day]):
                squares[member] += (flow - case.observed[day]) ** 2
    return squares


def hydrobricks_run(case: Case, weather: Path, folder: Path) -> Callable[[], object]:
    """One member of Socont on the same bands, once it is set up and its weather is spread."""
    import hydrobricks
    from hydrobricks.models import Socont

    covers = {"land_cover_names": ["ground", "glacier"], "land_cover_types": ["ground", "glacier"]}
    table = {"id": np.arange(len(case.area)) + 1, "elevation": 2702 + 100 * case.rise}
    table |= {"ground": case.area - case.ice_area, "glacier": case.ice_area}
    rows = pd.DataFrame(table).to_csv(index=False).splitlines()
    (folder / "units.csv").write_text("\n".join([rows[0], "-,m,km2,km2", *rows[1:]]))
    units = hydrobricks.HydroUnits(**covers)
    units.load_from_csv(folder / "units.csv", "elevation", columns_areas={"ground": "ground", "glacier": "glacier"})
    forcing = hydrobricks.Forcing(units)
    content = {"precipitation": "precip_mm", "temperature": "tmean_c", "pet": "pet_mm"}
    forcing.load_station_data_from_csv(weather, "date", "%Y-%m-%d", content)
    forcing.spatialize_from_station_data("temperature", ref_elevation=2702, gradient=-LAPSE_RATE)
    forcing.spatialize_from_station_data("precipitation", ref_elevation=2702, gradient=GRADIENT_PERCENT / 100)
    forcing.spatialize_from_station_data("pet", method="constant")
    model = Socont(soil_storage_nb=2, surface_runoff="linear_storage", **covers)
    parameters = model.generate_parameters()
    rates = {"k_snow": 0.2, "k_ice": 0.5, "k_quick": 0.5, "k_slow_1": 0.05, "k_slow_2": 0.01}
    parameters.set_values({"a_snow": 4, "a_ice": 8, "A": 200, "percol": 1, **rates})
    model.setup(units, str(folder / "socont"), "1981-01-01", "2020-12-31")
    model.run(parameters, forcing)
    return lambda: (model.run(parameters), model.get_outlet_discharge())
