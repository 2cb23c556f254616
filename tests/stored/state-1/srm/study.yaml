model: srm
basin:
  bands: bands.csv
  latitude: 46
  water_year_start: 1
forcing:
  weather: weather.csv
  elevation_m: 2000
  snow_cover: cover.csv
format: 1
synthetic: true
end: '2001-06-05'
srm:
  lag_hours: 40
restart: state
