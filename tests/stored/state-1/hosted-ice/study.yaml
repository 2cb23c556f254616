model: mountain
basin:
  bands: bands.csv
  latitude: 46
  water_year_start: 1
forcing:
  weather: weather.csv
  elevation_m: 2000
glacier:
  geometry: host
format: 1
synthetic: true
end: '2002-10-03'
restart: state
