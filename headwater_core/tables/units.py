"""The units that a table's columns may come in."""

import re
from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class Quantity:
    units: str
    """Ours."""
    conversions: dict[str, tuple[float, float]]
    """For each accepted unit, in lower case: ours = (theirs + offset)·scale, as (scale, offset)."""

    def conversion(self, units: str) -> tuple[float, float] | None:
        plain = units.lower().replace("°", "").replace("³", "3").replace("²", "2").replace("^", "")
        return self.conversions.get(re.sub(r"[\s_]|^deg(rees?)?", "", plain))


def _scaled(units: str, scales: dict[str, float]) -> Quantity:
    return Quantity(units, {name: (scale, 0.0) for name, scale in scales.items()})


TEMPERATURE = Quantity(
    "°C", {"c": (1.0, 0.0), "k": (1.0, -273.15), "kelvin": (1.0, -273.15), "celsius": (1.0, 0.0), "f": (5 / 9, -32.0)}
)
DEPTH = _scaled("mm", {"mm": 1, "cm": 10, "m": 1000, "in": 25.4})
LENGTH = _scaled("m", {"m": 1, "km": 1000, "ft": 0.3048})
AREA = _scaled("km²", {"km2": 1, "m2": 1e-6, "ha": 0.01})
FLOW = _scaled("m³/s", {"m3/s": 1, "m3s-1": 1, "l/s": 1e-3, "ft3/s": 0.3048**3, "cfs": 0.3048**3})
FRACTION = _scaled("", {"fraction": 1, "1": 1, "percent": 0.01, "%": 0.01})
COUNT = _scaled("", {"1": 1})
