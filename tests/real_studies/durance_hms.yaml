name: Durance at Embrun
model: hms
start: 1999-02-25
end: 2010-07-31
warm_up_years: 1
basin:
  bands: $HEADWATER_DATA/durance/bands.csv
  latitude: 44.55
  water_year_start: 1
forcing:
  weather: $HEADWATER_DATA/durance/forcing.csv
  elevation_m: 2107
observed:
  discharge: $HEADWATER_DATA/durance/discharge.csv
periods: {calibration: odd, validation: even}
hms: {baseflow: reservoirs}
