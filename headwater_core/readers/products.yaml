# The data products that are recognised. products.py says what each key means. The first entry that fits is taken.

- name: ERA5 or ERA5-Land
  documentation: https://confluence.ecmwf.int/pages/viewpage.action?pageId=197702790
  signs: ['^netcdf$', '^(t2m|tp|m[nx]2t|mtpr|avg_tprate|sd|pev):|^\w+:.*GRIB_stepType=accum|grib_to_netcdf']
  columns:
    # The daily statistics keep the hourly names, and only their history tells them apart.
    - {header: t2m, when: 'daily_reduce.*how=.?max', means: tmax}
    - {header: t2m, when: 'daily_reduce.*how=.?min', means: tmin}
    - {header: tp, when: 'daily_reduce.*how=.?m(ax|in)'}
    - {header: tp, when: 'daily_reduce.*how=.?mean', means: precip, days: {per: hour}}
    - {header: tp, when: 'daily_reduce.*how=.?sum', means: precip}
    - {header: tp, when: 'GRIB_stepType=avg|"moda"', means: precip, months: {per: day, unless_above: 25}}
    - header: tp
      when: '^valid_time:.*seconds since 1970(?s:.*)^\w+:.*GRIB_iDirectionIncrementInDegrees=0\.1\b'
      means: precip
      accumulated: &maybe daily_if_rising
      hours: &hourly {stamp: end, per: hour}
      days:
        stamp: end
        warning: >-
          has one value a day, which is taken as ERA5-Land's at 00:00: the total of the day before. At any other hour
          it is only a part of a day. If the values are each day's own sum, write `stamp: start`.
      months: &monthly
        per: day
        unless_above: 15
        warning: is monthly, so each value is taken as an amount a day, as in ECMWF's monthly means.
    - header: tp
      when: '^\w+:.*GRIB_stepType=accum|grib_to_netcdf'
      means: precip
      accumulated: *maybe
      hours: *hourly
      days:
        warning: >-
          has one value a day, which is taken as that day's total. In a download of one time of day it is not:
          ERA5 then gives a single hour, and ERA5-Land at 00:00 the day before (`stamp: end`).
      months: *monthly
    - &tp {header: tp, means: precip, units: m, accumulated: *maybe, hours: *hourly, months: *monthly}
    - &rate {header: mtpr|avg_tprate, means: precip, units: kg m-2 s-1, hours: {stamp: end}}
    - header: t2m
      when: '^valid_time:.*seconds since 1970(?s:.*)^t2m:.*GRIB_stepType=instant'
      means: tmean
      days: {warning: 'has one value a day, which is taken as its mean. In a download of one time of day it is not.'}
    - &t2m {header: t2m, means: tmean, units: K}
    - &tmin {header: mn2t, means: tmin, units: K, hours: {stamp: end}}
    - &tmax {header: mx2t, means: tmax, units: K, hours: {stamp: end}}
    - &swe {header: sd, means: swe, units: m}
    # Evaporation counts downward. ECMWF warns that this one is not that of a well-watered crop.
    - &pev {header: pev, means: pet, on_request: true, units: -1 m, like: tp}
    - &e {header: e, means: pet, on_request: true, units: -1 m, like: tp}
    - &parts {header: 'sf|cp|lsp|csf|lsf|smlt|s{0,2}ro', units: m, like: tp}

- name: ERA5 or ERA5-Land, as a table
  documentation: https://confluence.ecmwf.int/x/Dg32Hw
  signs: ['^.*\b(valid_)?time\b.*\b(t2m|tp)\b']
  values: {t2m: {within: [150, 350]}, tp: {within: [0, 0.5]}}
  utc_offset: 0
  columns: [*tp, *rate, *t2m, *tmin, *tmax, *swe, *pev, *e, *parts]

- name: Caravan
  documentation: https://github.com/kratzert/Caravan
  signs: ['\btemperature_2m_mean\b|\bstreamflow\b', '\btotal_precipitation_sum\b']
  values: {temperature_2m_mean: {within: [-90, 60]}, streamflow: {within: [0, 2000]}}
  columns:
    - {header: total_precipitation_sum, means: precip, units: mm/day}
    - {header: temperature_2m_mean, means: tmean, units: °C}
    - {header: temperature_2m_min, means: tmin, units: °C}
    - {header: temperature_2m_max, means: tmax, units: °C}
    - {header: streamflow, means: discharge, units: mm/day}
    - {header: snow_depth_water_equivalent_mean, means: swe, units: mm}
    - {header: potential_evaporation_sum_FAO_PENMAN_MONTEITH, means: pet, units: mm/day}
    - {header: 'potential_evaporation_sum(?:_ERA5_LAND)?', units: mm/day}  # far too high, as Caravan's authors say

- name: ERA5-Land from Earth Engine
  documentation: https://developers.google.com/earth-engine/datasets/catalog/ECMWF_ERA5_LAND_DAILY_AGGR
  signs: ['\btemperature_2m\b|\btotal_precipitation_(sum|hourly)\b']
  values:
    temperature_2m: {within: [150, 350]}
    temperature_2m_max: {within: [150, 350]}
    total_precipitation_sum: {within: [0, 2]}
    total_precipitation_hourly: {within: [0, 0.05]}
    total_precipitation: {within: [0, 0.5]}
  utc_offset: 0
  columns:
    - {header: total_precipitation_sum, means: precip, units: m}
    - {header: total_precipitation_hourly, means: precip, units: m, hours: *hourly}
    - {header: total_precipitation, means: precip, units: m, accumulated: *maybe, hours: *hourly}
    - {header: temperature_2m, means: tmean, units: K}
    - {header: temperature_2m_min, means: tmin, units: K}
    - {header: temperature_2m_max, means: tmax, units: K}
    - {header: snow_depth_water_equivalent, means: swe, units: m}
    - {header: potential_evaporation_sum, units: -1 m}

- name: CAMELS (United States) streamflow
  documentation: https://doi.org/10.5065/D6MW2F4D
  signs: ['\A\s*\d{8} +\d{4} +\d\d +\d\d +-?\d+\.\d\d +[A-Z]']
  header: [gauge, year, month, day, streamflow, flag]
  columns: [{header: streamflow, means: discharge, units: ft3/s}]

- name: CAMELS (United States) forcing
  documentation: https://doi.org/10.5065/D6MW2F4D
  signs: ['^Year Mnth Day Hr\s+[Dd]ayl\(s\)']
  columns: [{header: 'swe\(mm\)'}]  # 0 in every row

- name: CAMELS-GB, -CH or -DE
  documentation: https://doi.org/10.5194/essd-12-2459-2020
  signs: ['\bdischarge_vol', '\bdischarge_spec']
  columns:
    - {header: 'discharge_vol(?:_obs|\(m3/s\))?', means: discharge, units: m3/s}
    - {header: 'discharge_spec(?:_obs)?', means: discharge, units: mm/day}
    - {header: 'precipitation(?:_mean)?', means: precip, units: mm/day}
    - {header: 'temperature(?:_mean)?', means: tmean, units: °C}
    - {header: temperature_min, means: tmin, units: °C}
    - {header: temperature_max, means: tmax, units: °C}
    - {header: pet, means: pet, units: mm/day}

- name: CAMELS-FR
  documentation: https://doi.org/10.57745/WH7FJR
  signs: ['^tsd_date;']
  columns:
    - {header: tsd_date, means: date}
    - {header: tsd_q_l, means: discharge, units: l/s}
    - {header: tsd_prec, means: precip, units: mm/day}
    - {header: tsd_temp, means: tmean, units: °C}
    - {header: tsd_temp_min, means: tmin, units: °C}
    - {header: tsd_temp_max, means: tmax, units: °C}
    - {header: tsd_pet_ou, means: pet, units: mm/day}
    - {header: tsd_swe_isba, means: swe, units: mm}

- name: GRDC
  documentation: the head of each file, and https://grdc.bafg.de
  signs: ['GRDC', '^ *YYYY-MM-DD *;|^runoff_mean:']
  columns:
    - {header: YYYY-MM-DD, means: date}
    - {header: Calculated, when: GRDC modified data, means: discharge, units: m3/s}
    - {header: Original, when: GRDC modified data, means: discharge, units: m3/s, fills_gaps: true}
    - {header: Value|Original|runoff_mean, means: discharge, units: m3/s}
    - {header: Calculated, means: discharge, units: m3/s, fills_gaps: true}

- name: USGS water data
  documentation: https://help.waterdata.usgs.gov/faq/about-tab-delimited-output
  signs: ['\b(agency_cd|site_no)\b|\b00060_Mean\b']
  columns:
    - {header: '(?:\w+_)?00060_(?:00003|Mean)', means: discharge, units: ft3/s}
    - {header: '(?:\w+_)?00060(?:_00000)?', means: discharge, units: ft3/s}
    - {header: 'Flow(?:_Inst)?', when: 'Flow(_Inst)?_cd', means: discharge, units: ft3/s}
    - {header: site_no, means: station}
    - {header: tz_cd, means: time_zone}
  missing: [Ice, Eqp, Ssn, Bkw, Dis, Fld, Mnt, Nd, Pr, Rat, '***', '-999999']
  zero: [Dry, ZFl]
  time_zones:
    {UTC: 0, GMT: 0, AST: -4, EST: -5, EDT: -4, CST: -6, CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7, AKST: -9, AKDT: -8, HST: -10}

- name: USGS water data, from its API
  documentation: https://api.waterdata.usgs.gov/docs/ogcapi
  signs: ['\bmonitoring_location_id\b', '\bparameter_code\b']
  select: {parameter_code: '00060'}
  columns:
    - {header: value, means: discharge, units: ft3/s}
    - {header: monitoring_location_id, means: station}

- name: SNOTEL
  documentation: https://wcc.sc.egov.usda.gov/reportGenerator
  signs: ['Start.of.Day.Values|Precipitation.Increment|Air.Temperature.(Average|Maximum)..(deg[CF])']
  columns:
    - {header: '.*\b(?:Median|Average|Normal).(?:Snow|Precip|Air).*|.*Flag'}
    - {header: '.*Precipitation.Increment..(in|mm).', means: precip}
    - {header: '.*Precipitation.Increment...Snow.adj..(in|mm).', means: precip}
    - {header: '.*Precipitation.Accumulation..(in|mm)..Start.of.Day.Values', means: precip, accumulated: running, days: {stamp: end}}
    - {header: '.*Precipitation.Accumulation..(in|mm).(?:.End.of.Day.Values)?', means: precip, accumulated: running}
    - {header: '.*Air.Temperature.Average..(deg[CF]).', means: tmean}
    - {header: '.*Air.Temperature.Minimum..(deg[CF]).', means: tmin}
    - {header: '.*Air.Temperature.Maximum..(deg[CF]).', means: tmax}
    - header: '.*Snow.Water.Equivalent..(in|mm).(?:.\w+.of.Day.Values)?'
      means: swe
      warning: is measured at one point, often in deeper snow than the basin's mean.

- &imperial
  name: GHCN, in inches and °F
  documentation: https://www.ncei.noaa.gov/pub/data/cdo/documentation/GHCND_documentation.pdf
  signs: ['\A\W?STATION\W+(STATION_)?NAME\b.*\b(PRCP|TMAX|TMIN|TAVG)\b']
  values:
    PRCP: {decimals: [2]}
    TMAX: &fahrenheit {within: [45, 140], least: -80}
    TAVG: *fahrenheit
    TMIN: {within: [33, 140], least: -80}
  rejected: &failed [_ATTRIBUTES, '^[^,]?,[A-Z],']
  columns:
    - {header: PRCP, means: precip, units: in}
    - {header: ELEVATION, means: elevation, units: m}
    - {header: TAVG, means: tmean, units: °F}
    - {header: TMIN, means: tmin, units: °F}
    - {header: TMAX, means: tmax, units: °F}
    - {header: WESD, means: swe, units: in}
    - &snowfall {header: SNOW|SNWD}

- name: GHCN, in mm and °C
  documentation: https://www.ncei.noaa.gov/pub/data/cdo/documentation/GHCND_documentation.pdf
  signs: ['\A\W?STATION\b.*\b(PRCP|TMAX|TMIN|TAVG)\b', &id '^\W?[A-Z]{2}[01CEMNRSW][0-9A-Z]{8}\b']
  values: {PRCP: {decimals: [1]}, TMAX: &celsius {decimals: [1, 2], within: [-90, 60]}, TMIN: *celsius, TAVG: *celsius}
  rejected: *failed
  columns:
    - {header: PRCP, means: precip, units: mm}
    - {header: ELEVATION, means: elevation, units: m}
    - {header: TAVG, means: tmean, units: °C}
    - {header: TMIN, means: tmin, units: °C}
    - {header: TMAX, means: tmax, units: °C}
    - {header: WESD, means: swe, units: mm}
    - *snowfall

- <<: *imperial
  signs: ['\A\W?STATION\W.*\bPRCP\b', *id]
  values: {PRCP: {decimals: [2]}}

- <<: *imperial
  signs: &temperatures_alone ['\A\W?STATION\W+(?!NAME|.*\bPRCP\b)\w', *id]
  values:
    TMAX: {within: [45, 125], least: -80}
    TAVG: {within: [45, 110], least: -80}
    TMIN: {within: [33, 100], least: -80}
    TMAX - TMIN: {within: [0, 65]}
  warning: GHCN serves whole numbers as °F and as tenths of °C. These look like °F, and are taken so.

- &doubtful
  name: GHCN-Daily
  documentation: https://www.ncei.noaa.gov/pub/data/ghcn/daily/readme.txt
  signs: *temperatures_alone
  values: {TMAX: &small {decimals: [0], within: [-80, 125], least: -80}, TMIN: *small, TAVG: *small}
  warning: GHCN serves whole numbers as °F and as tenths of °C. These may be either, and are taken as tenths.
  rejected: *failed
  columns:
    - {header: PRCP, means: precip, units: 0.1 mm}
    - {header: ELEVATION, means: elevation, units: m}
    - {header: TAVG, means: tmean, units: 0.1 °C}
    - {header: TMIN, means: tmin, units: 0.1 °C}
    - {header: TMAX, means: tmax, units: 0.1 °C}
    - {header: WESD, means: swe, units: 0.1 mm}
    - *snowfall
- &daily
  <<: *doubtful
  signs: ['\A\W?STATION\W+(?!NAME)\w', *id]
  values: {PRCP: &whole {decimals: [0]}, TMAX: *whole, TMIN: *whole, TAVG: *whole, WESD: *whole}
  warning: ''
- <<: *daily
  signs: ['\A[A-Z]{2}[0-9A-Z]{9}\d{6}[A-Z][0-9A-Z*]{3}[- \d]{4}\d']
  layout: month_in_a_line
- <<: *daily
  signs: ['\A(ID,DATE,ELEMENT.*\n)?[A-Z]{2}[0-9A-Z]{9},\d{8},[A-Z][0-9A-Z]{3},-?\d+,']
  layout: element_in_a_line

- name: WGMS, in mm
  documentation: https://wgms.ch/data_databaseversions
  signs: ['\bWGMS_ID\b', '\b(ANNUAL|WINTER)_BALANCE\b']
  columns:
    - {header: ANNUAL_BALANCE, means: annual, units: mm}
    - {header: WINTER_BALANCE, means: winter, units: mm}
    - {header: SUMMER_BALANCE, means: summer, units: mm}
    - {header: LOWER_BOUND, means: lower, units: m, missing: [9999]}  # which marks the whole glacier
    - {header: UPPER_BOUND, means: upper, units: m, missing: [9999]}
    - {header: AREA, means: glacier_area, units: km2}
    - {header: NAME, means: station}

- name: Hugonnet et al. (2021)
  documentation: https://github.com/rhugonnet/ww_tvol_study
  signs: ['(?i)\brgi.?id\b', '(?i)\bdmdtda\b']
  columns:
    - {header: dmdtda, means: annual, units: m}
    - {header: err.dmdtda, means: balance_error, units: m}
    - {header: period, means: year}
    - {header: area, means: surveyed_area, units: m2}

- name: WGMS, in m
  documentation: https://wgms.ch/data_databaseversions
  signs: ['\bglacier_id\b', '\bglacier_name\b', '\b(annual|winter)_balance\b']
  values: {annual_balance: {within: [-30, 30]}}
  columns:
    - {header: annual_balance, means: annual, units: m}
    - {header: winter_balance, means: winter, units: m}
    - {header: summer_balance, means: summer, units: m}
    - {header: lower_elevation, means: lower, units: m}
    - {header: upper_elevation, means: upper, units: m}
    - {header: glacier_name, means: station}
