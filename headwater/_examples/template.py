"""An empty study for a real glacier basin."""

from pathlib import Path

_STUDY = """\
# Fill the tables beside this file, and the lines marked "yours". Then: headwater check, calibrate, attribute.
format: 1
name: My basin
model: glacier
step: day                   # or month
warm_up_years: 2
basin:
  bands: bands.csv
  latitude:                 # yours: degrees north
forcing:
  weather: weather.csv      # tmean_c may stand for tmin_c and tmax_c
  elevation_m:              # yours: the elevation that the weather refers to
observed:
  discharge: discharge.csv
  mass_balance: mass_balance.csv    # or a period's mean: {years: 2001-2018, mm_we_per_year: -500}
periods:
  calibration: odd
  validation: even
glacier:
  geometry: delta_h         # ice flows, so the tongue retreats as a real one does
  perennial_snow: transfer  # snow that outlasts the summer feeds the glacier
  lapse_rate: 0.6
  # ice_map_year: 2016      # if the ice in bands.csv was mapped after the run's start
"""
_HEADERS = {
    "bands.csv": "elevation_m,area_km2,glacier_area_km2,ice_thickness_m",
    "weather.csv": "date,tmin_c,tmax_c,precip_mm",
    "discharge.csv": "date,discharge_m3s",
    "mass_balance.csv": "year,annual_mm_we",
}


def write(folder: Path) -> None:
    for name, text in {"study.yaml": _STUDY, **{name: f"{header}\n" for name, header in _HEADERS.items()}}.items():
        (folder / name).write_text(text, encoding="utf-8")
