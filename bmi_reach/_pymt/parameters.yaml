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
travel_days:
  description: Mean travel time through the reach
  value:
    type: float
    default: 0.0
    units: d
    range:
      min: 0.0
      max: 30.0
attenuation:
  description: Share of the travel time that is spent in a linear reservoir. 0 only
    delays a flood, and 1 flattens it
  value:
    type: float
    default: 0.0
    units: '1'
    range:
      min: 0.0
      max: 1.0
inflow_factor:
  description: Factor for the node's given `inflow`
  value:
    type: float
    default: 1.0
    units: '1'
    range:
      min: 0.0
      max: 100.0
