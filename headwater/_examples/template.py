"""An empty study for a real mountain basin."""

from pathlib import Path

_STUDY = """\
# Fill the tables beside this file, and the lines marked "yours". Then: headwater check, calibrate, attribute.
format: 1
name: My basin
model: mountain             # daily snow, ice and GR4J; it needs no other setting to be calibrated
warm_up_years: 2
basin:
  bands: bands.csv
  # With glaciers, let each change on its own. `headwater bands --glaciers OUTLINES` writes both tables, and estimates
  # the thickness if you have none. The RGI's file of hypsometry serves too.
  # glacier_bands: glacier_bands.csv
  latitude:                 # yours: degrees north
forcing:
  weather: weather.csv      # tmin_c and tmax_c may stand for tmean_c
  elevation_m:              # yours: the elevation that the weather refers to
observed:
  discharge: discharge.csv
  # A table, or a mean like {years: 2001-2018, mm_we_per_year: -500, error_mm_we_per_year: 120}.
  # For one glacier of `glacier_bands`: {file: mass_balance.csv, glacier_id: its id}. With no record, remove it.
  mass_balance: mass_balance.csv
  # swe: swe.csv            # date, swe_mm. For a product that leaves out glaciers: {file: swe.csv, ice_free: true}
periods:
  calibration: odd
  validation: even
glacier:
  ice_map_year:             # yours, if there is ice: the year in which it was mapped
"""
_HEADERS = {
    "bands.csv": "elevation_m,area_km2,glacier_area_km2,ice_thickness_m",
    "weather.csv": "date,tmean_c,precip_mm",
    "discharge.csv": "date,discharge_m3s",
    "mass_balance.csv": "year,annual_mm_we",
}


def write(folder: Path) -> None:
    for name, text in {"study.yaml": _STUDY, **{name: f"{header}\n" for name, header in _HEADERS.items()}}.items():
        (folder / name).write_text(text, encoding="utf-8")
