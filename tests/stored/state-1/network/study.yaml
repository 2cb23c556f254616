format: 1
synthetic: true
model: mountain
basin:
  latitude: 46
forcing:
  weather: weather.csv
  elevation_m: 2000
network:
  upper:
    bands: bands.csv
    to: pool
  pool:
    reach:
      travel_days: 2.5
      attenuation: 0.4
    lake:
      area_km2: 0.5
      coefficient: 8
      exponent: 1.5
    to: dam
  dam:
    reservoir:
      capacity_hm3: 3
      target_hm3: 2
      adjustment_days: 4
    to: weir
  weir:
    bands: bands.csv
    intake:
      capacity_m3s: 1
restart: state
