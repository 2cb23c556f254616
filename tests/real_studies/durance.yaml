name: Durance at Embrun
model: srm
start: 2000-02-25
end: 2010-07-31
basin:
  bands: $HEADWATER_DATA/durance/bands.csv
  latitude: 44.55
  water_year_start: 1
forcing:
  weather: $HEADWATER_DATA/durance/forcing.csv
  elevation_m: 2107
  snow_cover: $HEADWATER_DATA/durance/snow_cover.csv
observed:
  discharge: $HEADWATER_DATA/durance/discharge.csv
periods: {calibration: odd, validation: even}
srm: {recession_x: 1.0203, recession_y: 0.0214}
