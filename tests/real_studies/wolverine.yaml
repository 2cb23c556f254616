name: Wolverine Creek
model: glacier
start: 1998-01-01
end: 2010-12-31
step: day
warm_up_years: 2
basin:
  bands: $HEADWATER_DATA/wolverine/bands.csv
  latitude: 60.37
forcing:
  weather: $HEADWATER_DATA/wolverine/forcing.csv
  elevation_m: 1214
observed:
  discharge: $HEADWATER_DATA/wolverine/discharge.csv
  mass_balance: $HEADWATER_DATA/wolverine/mass_balance.csv
glacier: {ddf_snow: 4, ddf_ice: 7, lapse_rate: 0.6}
sixpar: {um: 50, lm: 200}
