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
capacity_hm3:
  description: The usable volume, above which it spills
  value:
    type: float
    default: 50.0
    units: hm3
    range:
      min: 0.0
      max: 250000.0
min_release_m3s:
  description: The least release, while it lasts
  value:
    type: float
    default: 0.0
    units: m3 s-1
    range:
      min: 0.0
      max: 500000.0
max_release_m3s:
  description: The most that a target releases
  value:
    type: float
    default: 500000.0
    units: m3 s-1
    range:
      min: 0.0
      max: 500000.0
adjustment_days:
  description: The time in which the release aims to reach the target. 0 is within
    the step
  value:
    type: float
    default: 0.0
    units: d
    range:
      min: 0.0
      max: 3650.0
initial_storage_hm3:
  description: 'Storage at the start. Unset: the observed, or else the target, or
    else half the capacity (hm3; 0 to 250000)'
  value:
    type: string
    default: 'null'
target_hm3:
  description: The storage to aim for on some days of the year, joined by straight
    lines
  value:
    type: string
    default: 'null'
release:
  description: A table of date and discharge_m3s with the release, in place of a target
  value:
    type: string
    default: 'null'
