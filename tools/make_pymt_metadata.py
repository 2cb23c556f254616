"""Write the `_pymt` folder of each plugin from the components' own tables, with a small synthetic basin to run on."""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from string import Template
from typing import Any

import numpy as np
import pandas as pd
import yaml

from headwater._examples import generator
from headwater_core import __version__
from headwater_core.base.seasons import Seasonal
from headwater_core.component.spec import ComponentSpec, load_spec
from headwater_core.config.registration import installed
from headwater_core.schema.parameters import Option, Parameter

ROOT = Path(__file__).parents[1]
Files = Iterator[tuple[str, str]]
MACRO = """\
{#- pymt hands the keywords of setup() to this template. `plain` writes NumPy's and Python's values as YAML. -#}
{%- macro plain(value) -%}
{%- if value is mapping -%}
{{ "{" }}{% for key, item in value.items() %}{{ key | string | tojson }}: {{ plain(item) }}, {% endfor %}{{ "}" }}
{%- elif value is none or (value is string and value == "null") -%} null
{%- elif value.dtype is defined and value.dtype.kind == "M" -%} {{ plain(value | string | truncate(10, true, "", 0)) }}
{%- elif value.tolist is defined -%} {{ plain(value.tolist()) }}
{%- elif value is number or (value is string and value[:1] in ("[", "{")) -%} {{ value }}
{%- elif value is iterable and value is not string -%} [{% for item in value %}{{ plain(item) }}, {% endfor %}]
{%- else -%} {{ value | string | tojson }}
{%- endif -%}
{%- endmacro -%}
"""
RIVER = """\
# Unless setup() was given one, the inflow is a SYNTHETIC constant, and the sizes are made up.
format: 1
start: {{ plain(start) if plain(start) != "null" or plain(restart) != "null" else "2001-01-01" }}
end: {{ plain(end) if plain(end) != "null" else "2004-12-31" }}
step: {{ plain(step) }}
restart: {{ plain(restart) }}
inputs:
  $name:
{%- if inflow is number %}
    inflow: {{ inflow }}
{%- else %}
    inflow: {file: {{ plain(inflow) }}, columns: {value: discharge_m3s}}
{%- endif %}
{%- if target_hm3 is defined and plain(target_hm3) == "null" and plain(release) == "null" %}
{%- set target_hm3 = capacity_hm3 %}
{%- endif %}
$name:
"""
RIVER_SIZES = {"area_km2": 10.0, "capacity_hm3": 50.0, "capacity_m3s": 5.0}
STUDY = """\
{%- set own_basin = plain(bands) != "null" or plain(grid) != "null" -%}
{%- set own_weather = plain(weather) != "null" -%}
# Unless setup() was given files, the bands and the weather are SYNTHETIC.
format: 1
name: {{ "Own basin" if own_basin and own_weather else "Default basin (synthetic)" }}
synthetic: {{ "false" if own_basin and own_weather else "true" }}
model: $model
start: {{ plain(start) }}
end: {{ plain(end) }}
step: {{ plain(step) }}
restart: {{ plain(restart) }}
basin:
  bands: {{ plain(bands) if own_basin else "$bands" }}
  latitude: {{ plain(latitude) if own_basin or plain(latitude) != "null" else 46 }}
  longitude: {{ plain(longitude) }}
  outline: {{ plain(outline) }}
  grid: {{ plain(grid) }}
  glaciers: {{ plain(glaciers) }}
  thickness: {{ plain(thickness) }}
forcing:
  weather: {{ plain(weather) if own_weather else $weather }}
  elevation_m: {{ plain(elevation_m) if own_weather or plain(elevation_m) != "null" else 1500 }}
  snow_cover: {{ plain(snow_cover) if plain(snow_cover) != "null" or own_basin else $cover }}
"""
STUDY_KEYS = {
    "start": "The first day; by default that of the weather",
    "end": "The last day; by default that of the weather",
    "step": "hour, day or month, as far as the model takes them",
    "restart": "A folder with a saved state",
    "bands": "A table of elevation bands. Give each file by its absolute path",
    "grid": "A DEM, in place of bands",
    "glaciers": "Outlines of the glaciers on the grid",
    "thickness": "A raster of ice thickness, for the grid",
    "outline": "The basin's outline",
    "latitude": "In degrees north",
    "longitude": "In degrees east",
    "weather": "A file of weather, or a list of files",
    "elevation_m": "The elevation to which the weather refers",
    "snow_cover": "A table of each band's snow cover",
}
# Passing unknown keywords on gets them refused, not ignored.
UNKNOWN_KEYWORDS = """\
{%- for key, value in (self._TemplateReference__context.parent.items() if self._TemplateReference__context else []) %}
{%- if value is not callable and key not in $known %}
$indent{{ key }}: {{ plain(value) }}
{%- endif %}
{%- endfor %}

"""
# The paper or manual behind each component, and its DOI.
SOURCES = {
    "srm": ("Xiang et al. (2019), Water 11, 2417", "10.3390/w11112417"),
    "glacier": ("Li et al. (2020), Journal of Hydrology 583, 124579", "10.1016/j.jhydrol.2020.124579"),
    "sixpar": ("Gupta and Sorooshian (1983), Water Resources Research 19, 269", "10.1029/WR019i001p00269"),
    "hms": ("The supplement of Xiang et al. (2022), Remote Sensing 14, 115", "10.3390/rs14010115"),
    "gr4j": ("Perrin, Michel and Andreassian (2003), Journal of Hydrology 279, 275", "10.1016/S0022-1694(03)00225-7"),
    "reach": ("Dooge (1959), Journal of Geophysical Research 64, 241", "10.1029/JZ064i002p00241"),
    "lake": ("Fenton (1992), Hydrological Sciences Journal 37, 233", "10.1080/02626669209492584"),
    **dict.fromkeys(
        ("reservoir", "intake"),
        ("Loucks and van Beek (2017), Water Resource Systems Planning and Management", "10.1007/978-3-319-44234-1"),
    ),
}
BANDS = """\
zone,elevation_m,area_km2,glacier_area_km2,ice_thickness_m
valley,1800,40,0,0
tongue,2600,35,8,70
firn,3300,25,20,60
"""


def weather_files(components: list[ComponentSpec]) -> Iterator[tuple[str, str]]:
    rng = np.random.default_rng(2001)
    days = pd.date_range("2001-01-01", "2004-12-31", name="date")
    tmean = generator.temperature(rng, days, mean=5, amplitude=9)
    precip = generator.precipitation(rng, days, 1300, [1] * 12)
    daily = pd.DataFrame({"tmin_c": tmean - 4, "tmax_c": tmean + 4, "precip_mm": precip}, days)
    if components[0].steps[0] == "month":
        monthly = daily.resample("MS").agg({"tmin_c": "mean", "tmax_c": "mean", "precip_mm": "sum"})
        tables = {"synthetic_weather.csv": monthly, "synthetic_daily_weather.csv": daily}
    else:
        tables = {"synthetic_weather.csv": pd.DataFrame({"tmean_c": tmean, "precip_mm": precip}, days)}
    if len(components) > 1:
        tables = {"synthetic_weather.csv": daily}
    yield from ((name, table.to_csv(float_format="%.1f", lineterminator="\n")) for name, table in tables.items())
    if any("snow_cover" in component.forcing_files for component in components):
        seen = days[::10]
        winter = np.cos(2 * np.pi * (seen.day_of_year.to_numpy() - 45) / 365.25)
        cover = {
            zone: np.clip(mean + 0.7 * winter, 0, 1) for zone, mean in (("valley", 0.3), ("tongue", 0.8), ("firn", 1.5))
        }
        yield "synthetic_snow_cover.csv", pd.DataFrame(cover, seen).to_csv(float_format="%.2f", lineterminator="\n")


def described(entry: Parameter | Option) -> dict[str, Any]:
    """pymt's metadata have no lists, so a default that is no single number is given as YAML text."""
    value: dict[str, Any]
    if isinstance(entry, Option):
        value = {"type": "string", "default": entry.default or "null"}
        return {"description": entry.description + "".join(f"; {choice}" for choice in entry.choices), "value": value}
    low, high = map(float, entry.bounds)
    if isinstance(entry.default, Seasonal | None):
        value = {"type": "string", "default": json.dumps(entry.default and entry.default.as_written())}
        return {"description": f"{entry.description} ({entry.units}; {low:g} to {high:g})", "value": value}
    value = {"type": "float", "default": entry.default, "units": entry.units, "range": {"min": low, "max": high}}
    return {"description": entry.description, "value": value}


def text_entry(description: str, default: str = "null") -> dict[str, Any]:
    return {"description": description, "value": {"type": "string", "default": default}}


def study_entries() -> dict[str, Any]:
    return {name: text_entry(text) for name, text in STUDY_KEYS.items()}


def metadata(api: dict[str, str], summary: str, cited: list[str], parameters: dict[str, Any]) -> Files:
    software = f"The Headwater developers, Headwater {__version__}: snow and glacier hydrology for mountain rivers"
    doi = SOURCES[cited[0]][1]
    info = {"summary": summary, "author": "The Headwater developers", "version": __version__, "license": "MIT"}
    info |= {"doi": doi, "url": f"https://doi.org/{doi}"}
    citations = [software, *(f"{SOURCES[name][0]}, doi:{SOURCES[name][1]}" for name in cited)]
    sections = {
        "api": api | {"language": "python"},
        "info": info | {"cite_as": citations},
        "parameters": parameters,
        "run": {"config_file": "study.yaml"},
    }
    for name, content in sections.items():
        yield f"{name}.yaml", "# Made by tools/make_pymt_metadata.py.\n" + yaml.safe_dump(content, sort_keys=False)


def template(names: list[str], indent: str, **fields: str) -> str:
    lines = "".join(f"{indent}{name}: {{{{ plain({name}) }}}}\n" for name in names)
    head = MACRO + Template(STUDY).substitute(fields) + (f"{fields['model']}:\n" if indent else "")
    return (
        head
        + lines
        + Template(UNKNOWN_KEYWORDS).substitute(known=["model"] * (not indent) + [*STUDY_KEYS, *names], indent=indent)
    )


def bands(with_ice: bool) -> str:
    return "".join(",".join(row.split(",")[: None if with_ice else 3]) + "\n" for row in BANDS.split())


def component_files(component: ComponentSpec) -> Files:
    name, plugin, step = component.name, component.name.capitalize(), component.steps[0]
    entries: list[Parameter | Option] = [*component.parameters, *component.options]
    parameters = study_entries() | {"step": text_entry(" or ".join(component.steps), step)}
    parameters |= {entry.name: described(entry) for entry in entries}
    api = {"name": plugin, "package": f"bmi_{name}", "class": f"Bmi{plugin}"}
    yield from metadata(api, component.title, [name], parameters)
    weather = '"synthetic_weather.csv"' + ' if step == "month" else "synthetic_daily_weather.csv"' * (step == "month")
    cover = '"synthetic_snow_cover.csv"' if "snow_cover" in component.forcing_files else '"null"'
    fields = {"model": name, "bands": "synthetic_bands.csv", "weather": weather, "cover": cover}
    yield "study.yaml", template([entry.name for entry in entries], "  ", **fields)
    yield "synthetic_bands.csv", bands(with_ice=name in ("srm", "glacier"))  # the rest would warn of the ice
    yield from weather_files([component])


def river_files(component: ComponentSpec) -> Files:
    name, plugin = component.name, component.name.capitalize()
    sized = (replace(each, default=RIVER_SIZES.get(each.name, each.default)) for each in component.parameters)
    own = {entry.name: described(entry) for entry in (*sized, *component.options)}
    dates = {"start": "The first day", "end": "The last day"}
    parameters = {key: text_entry(dates.get(key, STUDY_KEYS[key])) for key in ("start", "end", "step", "restart")}
    inflow = {"type": "float", "default": 10.0, "units": "m3 s-1"}
    parameters["inflow"] = {"description": "A constant, or a table of date and discharge_m3s", "value": inflow}
    api = {"name": plugin, "package": f"bmi_{name}", "class": f"Bmi{plugin}"}
    yield from metadata(api, component.title, [name], parameters | own)
    lines = "".join(f"  {key}: {{{{ plain({key}) }}}}\n" for key in own)
    unknown = Template(UNKNOWN_KEYWORDS).substitute(known=[*parameters, *own], indent="  ")
    yield "study.yaml", MACRO + Template(RIVER).substitute(name=name) + lines + unknown


def chain_files(components: list[ComponentSpec]) -> Files:
    models = f"One of {', '.join(installed().models)}; or a list of components"
    parameters = study_entries() | {"model": text_entry(models, "mountain")}
    parameters |= {each.name: text_entry(f"A mapping of parameters and options: {each.title}") for each in components}
    api = {"name": "Headwater", "package": "headwater", "class": "BmiModel"}
    yield from metadata(api, "A whole chain of snow, glacier and runoff models", ["glacier", "gr4j"], parameters)
    fields = {"model": "{{ plain(model) }}", "bands": "synthetic_bands.csv", "weather": '"synthetic_weather.csv"'}
    cover = '("synthetic_snow_cover.csv" if "srm" in model else "null")'
    yield "study.yaml", template([each.name for each in components], "", cover=cover, **fields)
    yield "synthetic_bands.csv", bands(with_ice=True)
    yield from weather_files(components)


def all_files() -> dict[Path, str]:
    components = list(map(load_spec, installed().components))
    folders = {ROOT / f"bmi_{each.name}": component_files(each) for each in components}
    folders |= {ROOT / f"bmi_{name}": river_files(load_spec(name)) for name in installed().river}
    folders[ROOT / "headwater" / "_hosts"] = chain_files(components)
    return {folder / "_pymt" / name: text for folder, files in folders.items() for name, text in files}


if __name__ == "__main__":
    for path, text in all_files().items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8", newline="\n")
