"""The columns that Headwater looks for, and the headers that people give them."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from headwater_core.base.units import COUNT, LENGTH, Quantity


@dataclass(frozen=True)
class Column:
    header: str
    name: str
    """The key under `columns` and `units`."""
    quantity: Quantity = COUNT
    bounds: tuple[float, float] = (-math.inf, math.inf)
    other_unit: str = ""
    """The unit to suggest for a value above the bounds."""
    complete: bool = False
    """Whether gaps are errors. If so, messages do not suggest marking a value as missing."""
    also: tuple[str, ...] = ()
    """Further aliases, which apply in this table only."""
    called: tuple[str, ...] = ()
    """Names that come before its own, as `release` before `discharge` in a table that has both."""
    noise: float = 0.0
    """A value that is no farther than this outside the bounds is rounding noise, and is taken as the bound."""
    named: str = ""
    """The study's header for it, if it is one part of a sum or one zone."""


DATE = Column("date", "date")
DATE_PARTS = tuple(Column(name, name) for name in ("year", "month", "day", "doy", "dekad", "hour", "minute"))
YEAR, MONTH, DAY, DAY_OF_YEAR, DEKAD, HOUR, MINUTE = DATE_PARTS
END_DATE, TIME_ZONE = Column("end_date", "end_date"), Column("time_zone", "time_zone")
STATION, ZONE = Column("station", "station"), Column("zone", "zone")
LATITUDE, LONGITUDE = (
    Column("latitude", "latitude", bounds=(-90, 90)),
    Column("longitude", "longitude", bounds=(-180, 360)),
)
GLACIER_ID = Column("glacier_id", "glacier_id")
ELEVATION = Column("elevation_m", "elevation", LENGTH, (-500, 9000), "ft", complete=True)

_ALIASES = {
    "date": (
        "dates datetime date_time date/time time timestamp valid_time start_date yyyymmdd datum fecha datesr"
        " system:time_start дата 日期 时间"
    ),
    "end_date": "date_end",
    "issue_date": "issued issue_time forecast_reference_time reference_time reftime init init_time initial_time",
    "member": "number realization realisation ensemble ensemble_member ens ens_member member_id",
    "dekad": "decade dekade dekada декада 旬",
    "station": "station_id rgiid",
    "year": "yr yyyy années année annee jahr año год 年 年份",
    "month": "mnth mon mo mm mois monat mes месяц 月 月份",
    "day": "dy dd jour tag día dia день 日",
    "doy": "day_of_year dayofyear jday yday julian_day",
    "tmean": (
        "tas t2m tg t temp temperature tavg tave tm t_mean t_avg mean_temp temp_mean mean_temperature air_temp"
        " air_temperature temperature_mean temperature_2m_mean température temperatur температура 气温 平均气温 温度"
    ),
    "tmin": "tasmin tn mint t_min min_temp temp_min min_temperature temperature_min temperature_2m_min 最低气温"
    " temp_daily_min",
    "tmax": "tasmax tx maxt t_max max_temp temp_max max_temperature temperature_max temperature_2m_max 最高气温"
    " temp_daily_max",
    "precip": (
        "pr prcp rr precipitation p tp pcpn ppt prec pcp ptot total_precip total_precipitation precipitation_sum rain"
        " rainfall précipitations niederschlag осадки 降水 降水量"
    ),
    "pet": "et0 eto etp pet_sim potential_evaporation potential_evapotranspiration",
    "discharge": "q qobs q_obs flow streamflow runoff débit debit abfluss caudal расход приток 流量",
    "level": "stage water_level lake_level gage_height h elevation pegel wasserstand уровень 水位",
    "storage": "volume content contents",
    "zone": "band",
    "sub_basin": "subbasin sub-basin subcatchment sub_catchment",
    "hour": "hr hh",
    "elevation": "z elev altitude mean_elevation elevation_mean höhe высота 海拔 高程",
    "area": "band_area fläche площадь 面积",
    "glacier_area": "ice_area area_glacier",
    "glacier_id": "rgiid rgi_id glac_id sgi-id sgi_id glacier",
    "slope": "slope_deg surface_slope",
    "ice_thickness": "thickness glacier_thickness",
    "annual": "ba annual_balance annual_mass_balance mass_balance",
    "winter": "bw winter_balance winter_mass_balance",
    "summer": "bs summer_balance summer_mass_balance",
    "first_year": "start_year from_year start_date start_date_of_observation",
    "lower": "elevation_min min_elevation h_min z_min lower_bound lower_elevation lower_elevation_of_bin",
    "upper": "elevation_max max_elevation h_max z_max upper_bound upper_elevation upper_elevation_of_bin",
    "swe": "snow_water_equivalent snow",
    "debris_area": "debris",
    "latitude": "lat",
    "longitude": "lon",
}
UNIT_HEADER = re.compile(r".*(units?|uom|einheit|unit[éeà]|unidade?|единица|单位)(_?(of_measure|name|code|symbol))?")
_ENDS_IN_ELEVATION = re.compile(r"(.*\D)?\d[,.']?\d{2,3}(\.\d+)?[ _]?(m|ft)[ _.]*(a[.]?s[.]?l[.]?)?")
_INNER = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_BRACKETS = re.compile(r"(.+?)(?:\s*[(\[]([^()\[\]]*)[)\]]|,\s+(\S.*))")


class Match(NamedTuple):
    rank: float
    """How certain the match is: 0 for the requested header, 1 for the column's name, 2 for an alias. Less is better."""
    units: str


@lru_cache(maxsize=20_000)
def plain_name(text: str) -> str:
    """A header without its case and spacing."""
    return re.sub(r"[\s_]+", "_", unicodedata.normalize("NFKC", text).strip().casefold())


@lru_cache(maxsize=20_000)
def _without_brackets(header: str) -> tuple[str, str]:
    parts = _BRACKETS.fullmatch(unicodedata.normalize("NFKC", header)) if len(header) < 200 else None
    return (plain_name(parts[1]), parts[2] or parts[3] or "") if parts else (plain_name(header), "")


def _name_and_units(header: str, quantity: Quantity) -> tuple[str, str]:
    """Split a header such as `Tmax (°F)`, `flow_cfs` or `Qmm` into its name and its units."""
    name, units = _without_brackets(header)
    if quantity == COUNT:
        return name, ""
    units = "" if _ENDS_IN_ELEVATION.fullmatch(units) and not units.startswith("0") else units
    if _ENDS_IN_ELEVATION.fullmatch(name[-100:]):  # the m of `1800 m` is not the unit of the values
        return name, units
    cuts = [(name[: cut.start()], name[cut.end() :]) for cut in re.finditer("_", name[:100])]
    if name in ("qmm", "qls", "qm3s"):
        cuts.append(("q", name[1:]))
    # A number at the end, as in zone_1, is not a unit.
    short, ending = next((cut for cut in cuts if not cut[1].isdigit() and quantity.conversion(cut[1])), (name, ""))
    return short, units or ending


def match(header: str, column: Column, wanted: str | None = None) -> Match | None:
    """Whether this header is the column's. `wanted` is the header that the study names for it."""
    asked, plain_header = plain_name(wanted or column.header), plain_name(header)
    if wanted is not None or column.name not in _ALIASES:
        if asked in (plain_header, plain_header.removesuffix(".0")):
            inner = [text for text in _INNER.findall(header[:200]) if column.quantity.conversion(text)]
            return Match(0, inner[0] if inner else _name_and_units(header, column.quantity)[1])
        name, units = _without_brackets(header)
        return Match(1, "" if column.quantity == COUNT else units) if name == asked else None
    name, units = _name_and_units(header, column.quantity)
    if name in column.called:
        return Match(-1, units)
    if asked == plain_header or name == column.name:
        return Match(int(asked != plain_header), units)
    name, aliases = name.replace(".", ""), (*_ALIASES[column.name].split(), *column.also)
    return Match(2, units) if name in aliases else None
