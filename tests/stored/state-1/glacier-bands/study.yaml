model: mountain
basin:
  bands: bands.csv
  latitude: 46
  water_year_start: 1
  glacier_bands: glaciers.csv
forcing:
  weather: weather.csv
  elevation_m: 2000
format: 1
synthetic: true
end: '2002-10-03'
restart: state
