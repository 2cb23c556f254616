model: glacier
basin:
  bands: bands.csv
  latitude: 46
  water_year_start: 1
forcing:
  weather: weather.csv
  elevation_m: 2000
observed:
  discharge: discharge.csv
format: 1
name: Stored synthetic basin
synthetic: true
glacier:
  ddf_snow:
    04-01: 3
    08-01: 4
  balance_year_start: 1
ranges:
  glacier.ddf_ice:
  - 4
  - 9
  sixpar.lk:
  - 0.05
  - 0.4
glue:
  samples: 8
  nse_min: -5
  volume_error_max_percent: 80
