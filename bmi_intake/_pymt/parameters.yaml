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
capacity_m3s:
  description: The most that the intake can take
  value:
    type: float
    default: 5.0
    units: m3 s-1
    range:
      min: 0.0
      max: 500000.0
residual_m3s:
  description: What it must leave in the river
  value:
    type: float
    default: 0.0
    units: m3 s-1
    range:
      min: 0.0
      max: 500000.0
