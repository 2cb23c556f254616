# The glacier model, routed by someone else's component. Beside this file:
#   headwater example kumalak basin
#   headwater glue study.yaml --allow-external
name: Kumalak with a linear reservoir (synthetic)
synthetic: true
model: [glacier, reservoir]
start: 2001-01-01
warm_up_years: 1
basin: {bands: basin/synthetic_bands.csv, latitude: 42}
forcing: {weather: basin/synthetic_weather.csv, elevation_m: 1104}
observed: {discharge: basin/synthetic_discharge.csv}
glacier: {ddf_snow: 1.48, ddf_ice: 3.09}
external:
  reservoir:
    class: reservoir.py:Reservoir
    names:
      rain: atmosphere_water__rainfall_volume_flux
      snowmelt: snowpack__melt_volume_flux
      ice_melt: glacier_ice_meltwater__volume_flux
      outflow: land_surface_water__runoff_volume_flux
    values: {residence_days: 30}
ranges:
  glacier.precip_factor: [0.1, 1]    # the reservoir has no evaporation
  glacier.ddf_ice: [0.5, 3]
  reservoir.residence_days: [5, 60]
glue: {samples: 100, nse_min: 0.3, volume_error_max_percent: 25}
