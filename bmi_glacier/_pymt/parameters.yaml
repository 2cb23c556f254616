# Made by tools/make_pymt_metadata.py.
start:
  description: The first day; by default that of the weather
  value:
    type: string
    default: 'null'
end:
  description: The last day; by default that of the weather
  value:
    type: string
    default: 'null'
step:
  description: month or day
  value:
    type: string
    default: month
restart:
  description: A folder with a saved state
  value:
    type: string
    default: 'null'
bands:
  description: A table of elevation bands. Give each file by its absolute path
  value:
    type: string
    default: 'null'
grid:
  description: A DEM, in place of bands
  value:
    type: string
    default: 'null'
glaciers:
  description: Outlines of the glaciers on the grid
  value:
    type: string
    default: 'null'
thickness:
  description: A raster of ice thickness, for the grid
  value:
    type: string
    default: 'null'
outline:
  description: The basin's outline
  value:
    type: string
    default: 'null'
latitude:
  description: In degrees north
  value:
    type: string
    default: 'null'
longitude:
  description: In degrees east
  value:
    type: string
    default: 'null'
weather:
  description: A file of weather, or a list of files
  value:
    type: string
    default: 'null'
elevation_m:
  description: The elevation to which the weather refers
  value:
    type: string
    default: 'null'
snow_cover:
  description: A table of each band's snow cover
  value:
    type: string
    default: 'null'
ddf_snow:
  description: Degree-day factor of snow
  value:
    type: float
    default: 1.48
    units: mm K-1 d-1
    range:
      min: 0.01
      max: 30.0
ddf_ice:
  description: Degree-day factor of ice
  value:
    type: float
    default: 3.09
    units: mm K-1 d-1
    range:
      min: 0.0
      max: 40.0
t_threshold:
  description: Threshold temperature for rain. It also holds for melt, unless `t_melt`
    is set
  value:
    type: float
    default: 0.5
    units: degC
    range:
      min: -10.0
      max: 10.0
lapse_rate:
  description: 'Temperature lapse rate: the cooling for each 100 m upward (K hm-1;
    -1 to 2)'
  value:
    type: string
    default: '[0.29, 0.39, 0.48, 0.58, 0.61, 0.63, 0.59, 0.56, 0.53, 0.47, 0.43, 0.31]'
lapse_amplification:
  description: Factor on the lapse rate over the glacier
  value:
    type: float
    default: 1.15
    units: '1'
    range:
      min: 0.0
      max: 5.0
precip_factor:
  description: Correction factor for all precipitation
  value:
    type: float
    default: 1.0
    units: '1'
    range:
      min: 0.0
      max: 10.0
precip_seasonality:
  description: Extra precipitation in midwinter, as a share. Midsummer has as much
    less
  value:
    type: float
    default: 0.0
    units: '1'
    range:
      min: -1.0
      max: 1.0
precip_gradient_mm_per_month:
  description: Rise of a month's precipitation for each 100 m
  value:
    type: float
    default: 0.0
    units: mm month-1 hm-1
    range:
      min: -100.0
      max: 100.0
precip_gradient_percent:
  description: Rise of precipitation with height, in per cent for each 100 m
  value:
    type: float
    default: 0.0
    units: percent hm-1
    range:
      min: -50.0
      max: 100.0
precip_redistribution_percent:
  description: Rise of precipitation for each 100 m that keeps the basin's mean
  value:
    type: float
    default: 0.0
    units: percent hm-1
    range:
      min: -30.0
      max: 30.0
snowfall_factor:
  description: Correction factor for the undercatch of snowfall
  value:
    type: float
    default: 1.0
    units: '1'
    range:
      min: 0.0
      max: 10.0
t_transition:
  description: Half the range of temperature in which rain and snow mix
  value:
    type: float
    default: 0.0
    units: K
    range:
      min: 0.0
      max: 15.0
t_melt:
  description: 'Threshold temperature for melt. Unset: `t_threshold` (degC; -10 to
    10)'
  value:
    type: string
    default: 'null'
solar_melt_weight:
  description: Weight of solar radiation in melt. At 1, melt is proportional to it
  value:
    type: float
    default: 0.0
    units: '1'
    range:
      min: 0.0
      max: 3.0
thin_snow_melt_share:
  description: Share of the potential melt in the thinnest snow. Below 1, snow is
    patchy
  value:
    type: float
    default: 1.0
    units: '1'
    range:
      min: 0.0
      max: 1.0
full_cover_snow_mm:
  description: SWE at which snow covers all the ground
  value:
    type: float
    default: 20.0
    units: mm
    range:
      min: 0.01
      max: 5000.0
debris_melt_factor:
  description: Factor on ice melt under debris
  value:
    type: float
    default: 1.0
    units: '1'
    range:
      min: 0.0
      max: 2.0
k_ice:
  description: Daily outflow of the glacier's water store when the ice is bare, as
    a share
  value:
    type: float
    default: 0.8
    units: d-1
    range:
      min: 0.001
      max: 1.0
k_snow:
  description: Daily outflow of the glacier's water store under snow, as a share
  value:
    type: float
    default: 0.4
    units: d-1
    range:
      min: 0.001
      max: 1.0
perennial_snow_mm:
  description: 'Snow that may stay on the ground at the year''s end, with `perennial_snow:
    transfer`'
  value:
    type: float
    default: 1000.0
    units: mm
    range:
      min: 0.0
      max: 100000.0
initial_ice_factor:
  description: Factor on the volume of ice at the start
  value:
    type: float
    default: 1.0
    units: '1'
    range:
      min: 0.05
      max: 10.0
balance_year_start:
  description: First month of the balance year; 10, or 4 in the south, if unset
  value:
    type: string
    default: 'null'
geometry:
  description: How thickness and area follow the mass balance. With `host`, an ice-flow
    model sets them; bands; delta_h; host
  value:
    type: string
    default: bands
surface:
  description: 'Whether the glacier''s surface follows its thickness. Unset: only
    with `basin.glacier_bands`; fixed; lowering'
  value:
    type: string
    default: 'null'
glacier_size:
  description: "The class of the \u0394h curve. Unset: by each glacier's area, or\
    \ else by the basin's area of ice; small; medium; large"
  value:
    type: string
    default: 'null'
ice_map_year:
  description: The balance year at whose end the bands' ice was mapped
  value:
    type: string
    default: 'null'
perennial_snow:
  description: What happens to snow that outlasts the summer off the glacier; keep;
    transfer
  value:
    type: string
    default: keep
outflow:
  description: 'Where rain and melt on the glacier go: to the soil below, or past
    it through a reservoir of their own; to_soil; reservoir'
  value:
    type: string
    default: to_soil
temperature:
  description: Whether phase and melt follow the range from Tmin to Tmax, or the mean
    alone; range; mean
  value:
    type: string
    default: range
pet:
  description: Source of potential evaporation; hargreaves; oudin; given
  value:
    type: string
    default: hargreaves
monthly_precip_mm:
  description: Mean precipitation of each month, for `precip_gradient_mm_per_month`
    in a daily run. The weather file's if unset
  value:
    type: string
    default: 'null'
