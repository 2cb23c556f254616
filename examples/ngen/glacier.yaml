# The snow and ice of glacier_above_cfe.json. The bands are made up, and lie high enough for snow in NextGen's sample month.
name: Snow and ice above CFE (synthetic)
synthetic: true
model: mountain     # BmiGlacier takes only this model's snow and ice, with their defaults
start: 2015-12-01
end: 2015-12-30
host_step: hour
time_units: s
basin:
  latitude: 35.2
  bands:
    - {elevation_m: 1000, area_km2: 9, glacier_area_km2: 0, ice_thickness_m: 0}
    - {elevation_m: 1800, area_km2: 6, glacier_area_km2: 2, ice_thickness_m: 40}
    - {elevation_m: 2600, area_km2: 4, glacier_area_km2: 3, ice_thickness_m: 70}
forcing:
  elevation_m: 210
