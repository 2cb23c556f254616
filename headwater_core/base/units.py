"""Units: the spellings that files use, and their conversion to ours."""

import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple, TypeVar

from headwater_core.base.typing import Floats

Amount = TypeVar("Amount", float, Floats)

SECONDS_PER_DAY = 86_400.0
MM_PER_M = 1000.0
ICE_MM_PER_M = 900.0
"""The water in a metre of ice."""
_MM_KM2_IN_A_DAY_OF_ONE_M3S = 86.4
MM_KM2_PER_DAY_IN_M3S = 1 / _MM_KM2_IN_A_DAY_OF_ONE_M3S
HM3_PER_M3S_DAY = SECONDS_PER_DAY / 1e6

_TIME_WORDS = {"day": "d", "hour": "h", "hr": "h", "minute": "min", "second": "s", "sec": "s", "seg": "s"}
_DAYS = {"d": 1.0, "h": 1 / 24, "min": 1 / 1440, "s": 1 / SECONDS_PER_DAY}
_DEPTHS_IN_MM = {"mm": 1, "cm": 10, "m": 1000, "in": 25.4, "kg m-2": 1, "kg/m2": 1, "мм": 1}
_VOLUMES_IN_M3 = {"m3": 1, "l": 1e-3, "ft3": 0.3048**3}
_LARGE_VOLUMES_IN_M3 = {"ML": 1e3, "dam3": 1e3, "hm3": 1e6, "acre-ft": 43_560 * 0.3048**3}
_LEADING_WORD = re.compile(r"^\s*(?:in|en|em|в)[ _]+(?=\w)", re.IGNORECASE)  # as in `en l/s`
_FACTOR = re.compile(r"\s*(?:(0\.0*1|-1)(?![\d.])|1/10(?!\d)|tenths(?: of)?(?: an?\b)?)\s*", re.IGNORECASE)
_DISPLAY_UNITS = {
    "degC": "°C",
    "K hm-1": "°C per 100 m",
    "mm K-1 d-1": "mm/°C/day",
    "K": "°C",
    "K d": "°C day",
    "d": "days",
    "d-1": "per day",
    "m3 s-1": "m³/s",
    "hm3": "hm³",
    "km2": "km²",
    "mm d-1": "mm a day",
    "mm h-1": "mm an hour",
    "mm month-1": "mm a month",
    "percent": "%",
    "percent hm-1": "% per 100 m",
    "mm month-1 hm-1": "mm a month per 100 m",
}
_SUFFIXES = {"mm d-1": "_mm", "mm": "_mm", "degC": "_c", "m3 s-1": "_m3s", "km2": "_km2", "km3": "_km3", "m": "_m"}


def runoff_depth(discharge_m3s: Amount, area_km2: float) -> Amount:
    """Discharge as mm a day over a basin."""
    return discharge_m3s * _MM_KM2_IN_A_DAY_OF_ONE_M3S / area_km2


def display_units(units: str) -> str:
    """One of our UDUNITS strings, as a message writes it."""
    return _DISPLAY_UNITS.get(units, units)


def column_suffix(units: str) -> str:
    """How the name of a column in these units ends. In a column, a rate has become the step's total."""
    return _SUFFIXES.get(units, "")


def _normalised(units: str) -> str:
    text = re.sub(r"^\s*[o0\u030a](?=[cCF]$)", "", unicodedata.normalize("NFKC", units))  # look-alikes of °
    text = text.casefold().replace("−", "-")
    text = re.sub(r"(?<![a-z])per(?![a-z])", "/", text)
    text = re.sub(rf"({'|'.join(_TIME_WORDS)})s?(?![a-z])", lambda word: _TIME_WORDS[word[1]], text)
    text = re.sub(r"(milli|centi)?met(?:er|re)s?", lambda word: f"{(word[1] or '')[:1]}m", text)
    text = re.sub(r"[\s_°^*.·]|^deg(rees?)?", "", text)
    return re.sub(r"(?<=m)(we|asl|(of)?waterequivalent)", "", text).replace("inches", "in").replace("inch", "in")


class Unit(NamedTuple):
    """ours = (theirs + offset)·scale."""

    scale: float
    offset: float = 0.0
    per: str = ""
    """For a flux, the time that the amount refers to: `row`, `day` or `month`."""


class Quantity:
    def __init__(self, units: str, spellings: Mapping[str, Unit], per: str = "") -> None:
        """`units` and `per` describe the unit that Headwater uses internally."""
        self.units, self.spellings, self.per = units, dict(spellings), per
        self._by_normalised = {_normalised(spelling): unit for spelling, unit in spellings.items()}

    def __eq__(self, other: object) -> bool:
        """By value, so that a copied study still knows its columns."""
        return self is other or (isinstance(other, Quantity) and vars(self) == vars(other))

    def __hash__(self) -> int:
        return hash(self.units)

    def conversion(self, units: str) -> Unit | None:
        return self._conversion(units) or self._conversion(_LEADING_WORD.sub("", units))

    def _conversion(self, units: str) -> Unit | None:
        factor = _FACTOR.match(units)
        unit = self._by_normalised.get(_normalised(units[factor.end() :] if factor else units))
        if unit is None or factor is None:
            return unit
        size = 0.1 if factor[1] is None else float(factor[1])
        return Unit(unit.scale * size, unit.offset / size, unit.per)


def _scaled(scales: Mapping[str, float], per: str = "") -> dict[str, Unit]:
    return {name: Unit(scale, 0.0, per) for name, scale in scales.items()}


def _over(time: str, amounts: Mapping[str, float], factor: float, per: str = "day") -> dict[str, Unit]:
    """The spellings of each amount per unit of time, as in `mm/d` and `mm d-1`."""
    forms = (f"/{time}", f" {time}-1")
    return _scaled({name + form: factor * scale for form in forms for name, scale in amounts.items()}, per)


def _depths(factor: float, by_hour_or_second: tuple[str, ...]) -> dict[str, Unit]:
    depths = {name: factor * mm for name, mm in _DEPTHS_IN_MM.items()}
    subdaily = {name: depths[name] for name in by_hour_or_second}
    return (
        _scaled(depths, "row")
        | _over("day", depths, 1)
        | _over("h", subdaily, 24)
        | _over("s", subdaily, SECONDS_PER_DAY)
        | _over("month", depths, 1, "month")
        | _over("mon", depths, 1, "month")
        | _scaled({f"{name} day": scale for name, scale in depths.items()}, "day")
        | _scaled({f"{name} month": scale for name, scale in depths.items()}, "month")
    )


TEMPERATURE = Quantity(
    "°C",
    {
        **dict.fromkeys(("c", "celsius"), Unit(1.0)),
        **dict.fromkeys(("k", "kelvin"), Unit(1.0, -273.15)),
        **dict.fromkeys(("f", "fahrenheit"), Unit(5 / 9, -32.0)),
    },
)
DEPTH = Quantity("mm", _depths(1.0, ("mm", "m", "kg m-2", "kg/m2")), "row")
BALANCE = Quantity(
    "mm",
    _scaled({name + per: mm for per in ("", "/a", "/yr", "/year", " a-1") for name, mm in _DEPTHS_IN_MM.items()}),
)
LENGTH = Quantity("m", _scaled({"m": 1, "km": 1000, "ft": 0.3048, "meters": 1, "metres": 1, "feet": 0.3048}))
WATER_LEVEL = Quantity("m", LENGTH.spellings | _scaled({"cm": 0.01, "mm": 0.001}))
AREA = Quantity("km²", _scaled({"km2": 1, "m2": 1e-6, "ha": 0.01, "sqkm": 1, "mi2": 1.609344**2}))
VOLUME = Quantity(
    "hm³",
    _scaled({name: m3 / 1e6 for name, m3 in (_LARGE_VOLUMES_IN_M3 | {"m3": 1, "km3": 1e9, "MCM": 1e6}).items()})
    | _scaled({"af": _LARGE_VOLUMES_IN_M3["acre-ft"] / 1e6, "kaf": _LARGE_VOLUMES_IN_M3["acre-ft"] / 1e3}),
)
FRACTION = Quantity("", _scaled({"fraction": 1, "1": 1, "0-1": 1, "percent": 0.01, "%": 0.01, "pct": 0.01}))
COUNT = Quantity("", {"1": Unit(1.0)})
_VOLUME_FLOW = Quantity(
    "m³/s",
    _over("s", _VOLUMES_IN_M3, 1)
    | _over("min", _VOLUMES_IN_M3, 1 / 60)
    | _over("h", _VOLUMES_IN_M3, 1 / 3600)
    | _over("day", _VOLUMES_IN_M3 | _LARGE_VOLUMES_IN_M3, 1 / SECONDS_PER_DAY)
    | _scaled({f"{name}s": scale for name, scale in _VOLUMES_IN_M3.items()}, "day")
    | _scaled(dict.fromkeys(("cfs", "cusec", "cusecs", "cubic feet/s"), _VOLUMES_IN_M3["ft3"]), "day")
    | _scaled(dict.fromkeys(("cms", "cumec", "cumecs", "cubic m/s", "м3/с"), 1), "day")
    | _scaled(dict.fromkeys(("lps", "lt/s", "litres/s", "liters/s", "л/с"), 1e-3), "day"),
    "day",
)
_RATE = Quantity("mm/day", {name: unit for name, unit in DEPTH.spellings.items() if unit.per == "day"}, "day")
BY_OUR_UNITS = {"mm d-1": _RATE, "m3 s-1": _VOLUME_FLOW, "degC": TEMPERATURE}


def flow(area_km2: float) -> Quantity:
    """Discharge, also for each km² or as a depth. `m/s` is left out: it is more likely a mistake or a velocity."""
    depths = _depths(area_km2 / _MM_KM2_IN_A_DAY_OF_ONE_M3S, ("mm", "kg m-2", "kg/m2"))
    specific = {
        form.format(name): m3 * area_km2
        for name, m3 in _VOLUMES_IN_M3.items()
        for form in ("{}/s/km2", "{}/s km2", "{}/(s km2)", "{} s-1 km-2")
    }
    return Quantity("m³/s", _VOLUME_FLOW.spellings | depths | _scaled(specific, "day"), "day")


_ALL = (TEMPERATURE, DEPTH, BALANCE, LENGTH, AREA, VOLUME, FRACTION, flow(1))


def is_unit(text: str) -> bool:
    return any(quantity.conversion(text) for quantity in _ALL)


def days_per_time_unit(time_units: str) -> float | None:
    """The length in days of a time unit such as `d`, `hours` or `seconds since 2001-01-01`."""
    return _DAYS.get(_normalised(time_units.partition(" since ")[0]))
