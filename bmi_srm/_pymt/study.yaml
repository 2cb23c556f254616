# A small basin whose bands and weather are SYNTHETIC. Edit this study, or pass your own to `initialize`.
format: 1
name: Default basin (synthetic)
synthetic: true
model: srm
start: 2001-01-01
end: 2004-12-31
step: day
basin:
  bands: synthetic_bands.csv
  latitude: 46
forcing:
  weather: synthetic_weather.csv
  elevation_m: 1500
  snow_cover: synthetic_snow_cover.csv
srm:
  c_snow: {{ c_snow }}
  c_rain: {{ c_rain }}
  ddf: {{ ddf }}
  t_crit: {{ t_crit }}
  rca: {{ rca }}
  lapse_rate: {{ lapse_rate }}
  precip_factor: {{ precip_factor }}
  precip_gradient_percent: {{ precip_gradient_percent }}
  recession_x: {{ recession_x }}
  recession_y: {{ recession_y }}
  lag_hours: {{ lag_hours }}
  heavy_rain_mm: {{ heavy_rain_mm }}
  initial_discharge_m3s: {{ initial_discharge_m3s }}
  recession_fit: {{ recession_fit }}
{%- for key, value in (self._TemplateReference__context.parent.items() if self._TemplateReference__context else []) %}
{%- if value is not callable and key not in ['c_snow', 'c_rain', 'ddf', 't_crit', 'rca', 'lapse_rate', 'precip_factor', 'precip_gradient_percent', 'recession_x', 'recession_y', 'lag_hours', 'heavy_rain_mm', 'initial_discharge_m3s', 'recession_fit'] %}
  {{ key }}: {{ value }}
{%- endif %}
{%- endfor %}

