# Made by tools/make_pymt_metadata.py.
start:
  description: The first day
  value:
    type: string
    default: 'null'
end:
  description: The last day
  value:
    type: string
    default: 'null'
step:
  description: hour, day or month, as far as the model takes them
  value:
    type: string
    default: 'null'
restart:
  description: A folder with a saved state
  value:
    type: string
    default: 'null'
inflow:
  description: A constant, or a table of date and discharge_m3s
  value:
    type: float
    default: 10.0
    units: m3 s-1
area_km2:
  description: Area of the lake
  value:
    type: float
    default: 10.0
    units: km2
    range:
      min: 0.0001
      max: 100000.0
sill_m:
  description: The level at which the outflow stops
  value:
    type: float
    default: 0.0
    units: m
    range:
      min: -500.0
      max: 9000.0
coefficient:
  description: The outflow at 1 m above the sill
  value:
    type: float
    default: 20.0
    units: m3 s-1
    range:
      min: 0.0001
      max: 1000000.0
exponent:
  description: The exponent of the rating. A weir has 1.5
  value:
    type: float
    default: 1.5
    units: '1'
    range:
      min: 0.5
      max: 10.0
initial_level_m:
  description: 'Level at the start. Unset: the observed, or else the sill (m; -500
    to 9000)'
  value:
    type: string
    default: 'null'
rating:
  description: A table of level_m and discharge_m3s, in place of the power law
  value:
    type: string
    default: 'null'
