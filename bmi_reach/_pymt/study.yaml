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
# Unless setup() was given one, the inflow is a SYNTHETIC constant, and the sizes are made up.
format: 1
start: {{ plain(start) if plain(start) != "null" or plain(restart) != "null" else "2001-01-01" }}
end: {{ plain(end) if plain(end) != "null" else "2004-12-31" }}
step: {{ plain(step) }}
restart: {{ plain(restart) }}
inputs:
  reach:
{%- if inflow is number %}
    inflow: {{ inflow }}
{%- else %}
    inflow: {file: {{ plain(inflow) }}, columns: {value: discharge_m3s}}
{%- endif %}
{%- if target_hm3 is defined and plain(target_hm3) == "null" and plain(release) == "null" %}
{%- set target_hm3 = capacity_hm3 %}
{%- endif %}
reach:
  travel_days: {{ plain(travel_days) }}
  attenuation: {{ plain(attenuation) }}
  inflow_factor: {{ plain(inflow_factor) }}
{%- for key, value in (self._TemplateReference__context.parent.items() if self._TemplateReference__context else []) %}
{%- if value is not callable and key not in ['start', 'end', 'step', 'restart', 'inflow', 'travel_days', 'attenuation', 'inflow_factor'] %}
  {{ key }}: {{ plain(value) }}
{%- endif %}
{%- endfor %}

