{#- pymt hands the keywords of setup() to this template. `plain` writes NumPy's and Python's values as YAML. -#}
{%- macro plain(value) -%}
{%- if value is mapping -%}
{{ "{" }}{% for key, item in value.items() %}{{ key | string | tojson }}: {{ plain(item) }}, {% endfor %}{{ "}" }}
{%- elif value is none or (value is string and value == "null") -%} null
{%- elif value.dtype is defined and value.dtype.kind == "M" -%} {{ plain(value | string | truncate(10, true, "", 0)) }}
{%- elif value.tolist is defined -%} {{ plain(value.tolist()) }}
{%- elif value is number or (value is string and value[:1] in ("[", "{")) -%} {{ value }}
{%- elif value is iterable and value is not string -%} [{% for item in value %}{{ plain(item) }}, {% endfor %}]
{%- else -%} {{ value | string | tojson }}
{%- endif -%}
{%- endmacro -%}
{%- set own_basin = plain(bands) != "null" or plain(grid) != "null" -%}
{%- set own_weather = plain(weather) != "null" -%}
# Unless setup() was given files, the bands and the weather are SYNTHETIC.
format: 1
name: {{ "Own basin" if own_basin and own_weather else "Default basin (synthetic)" }}
synthetic: {{ "false" if own_basin and own_weather else "true" }}
model: glacier
start: {{ plain(start) }}
end: {{ plain(end) }}
step: {{ plain(step) }}
restart: {{ plain(restart) }}
basin:
  bands: {{ plain(bands) if own_basin else "synthetic_bands.csv" }}
  latitude: {{ plain(latitude) if own_basin or plain(latitude) != "null" else 46 }}
  longitude: {{ plain(longitude) }}
  outline: {{ plain(outline) }}
  grid: {{ plain(grid) }}
  glaciers: {{ plain(glaciers) }}
  thickness: {{ plain(thickness) }}
forcing:
  weather: {{ plain(weather) if own_weather else "synthetic_weather.csv" if step == "month" else "synthetic_daily_weather.csv" }}
  elevation_m: {{ plain(elevation_m) if own_weather or plain(elevation_m) != "null" else 1500 }}
  snow_cover: {{ plain(snow_cover) if plain(snow_cover) != "null" or own_basin else "null" }}
glacier:
  ddf_snow: {{ plain(ddf_snow) }}
  ddf_ice: {{ plain(ddf_ice) }}
  t_threshold: {{ plain(t_threshold) }}
  lapse_rate: {{ plain(lapse_rate) }}
  lapse_amplification: {{ plain(lapse_amplification) }}
  precip_factor: {{ plain(precip_factor) }}
  precip_seasonality: {{ plain(precip_seasonality) }}
  precip_gradient_mm_per_month: {{ plain(precip_gradient_mm_per_month) }}
  precip_gradient_percent: {{ plain(precip_gradient_percent) }}
  precip_redistribution_percent: {{ plain(precip_redistribution_percent) }}
  snowfall_factor: {{ plain(snowfall_factor) }}
  t_transition: {{ plain(t_transition) }}
  t_melt: {{ plain(t_melt) }}
  solar_melt_weight: {{ plain(solar_melt_weight) }}
  thin_snow_melt_share: {{ plain(thin_snow_melt_share) }}
  full_cover_snow_mm: {{ plain(full_cover_snow_mm) }}
  debris_melt_factor: {{ plain(debris_melt_factor) }}
  k_ice: {{ plain(k_ice) }}
  k_snow: {{ plain(k_snow) }}
  perennial_snow_mm: {{ plain(perennial_snow_mm) }}
  initial_ice_factor: {{ plain(initial_ice_factor) }}
  balance_year_start: {{ plain(balance_year_start) }}
  geometry: {{ plain(geometry) }}
  surface: {{ plain(surface) }}
  glacier_size: {{ plain(glacier_size) }}
  ice_map_year: {{ plain(ice_map_year) }}
  perennial_snow: {{ plain(perennial_snow) }}
  outflow: {{ plain(outflow) }}
  temperature: {{ plain(temperature) }}
  pet: {{ plain(pet) }}
  monthly_precip_mm: {{ plain(monthly_precip_mm) }}
{%- for key, value in (self._TemplateReference__context.parent.items() if self._TemplateReference__context else []) %}
{%- if value is not callable and key not in ['start', 'end', 'step', 'restart', 'bands', 'grid', 'glaciers', 'thickness', 'outline', 'latitude', 'longitude', 'weather', 'elevation_m', 'snow_cover', 'ddf_snow', 'ddf_ice', 't_threshold', 'lapse_rate', 'lapse_amplification', 'precip_factor', 'precip_seasonality', 'precip_gradient_mm_per_month', 'precip_gradient_percent', 'precip_redistribution_percent', 'snowfall_factor', 't_transition', 't_melt', 'solar_melt_weight', 'thin_snow_melt_share', 'full_cover_snow_mm', 'debris_melt_factor', 'k_ice', 'k_snow', 'perennial_snow_mm', 'initial_ice_factor', 'balance_year_start', 'geometry', 'surface', 'glacier_size', 'ice_map_year', 'perennial_snow', 'outflow', 'temperature', 'pet', 'monthly_precip_mm'] %}
  {{ key }}: {{ plain(value) }}
{%- endif %}
{%- endfor %}

