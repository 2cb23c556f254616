name: Rhone at Gletsch
model: glacier
start: 1981-01-01
end: 2020-12-31
step: month
warm_up_years: 2
basin:
  bands: $HEADWATER_DATA/gletsch/bands.csv
  latitude: 46.6
forcing:
  weather: $HEADWATER_DATA/gletsch/forcing.csv
  elevation_m: 2702
observed:
  discharge: $HEADWATER_DATA/gletsch/discharge.csv
  mass_balance: $HEADWATER_DATA/gletsch/mass_balance.csv
  glacier_area: $HEADWATER_DATA/gletsch/glacier_area.csv
periods: {calibration: 1984-2000, validation: 2001-2020}
glacier: {lapse_rate: 0.6, precip_gradient_percent: 2, pet: oudin, geometry: delta_h, perennial_snow: transfer}
