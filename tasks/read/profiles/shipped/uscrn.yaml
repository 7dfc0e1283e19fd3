# NOAA's Climate Reference Network: daily01, hourly02 and subhourly01, as served (with no header) or with one.
name: uscrn_daily
headings: [WBANNO, LST_DATE, SOLARAD_DAILY]
first_row: '\d{4,5} \d[\d/.-]{7,9} \S+ -?\d+[.,]?\d* -?\d+[.,]?\d* (\S+ ){6}[RCU] '
fields: [WBANNO, LST_DATE, CRX_VN, LONGITUDE, LATITUDE, T_DAILY_MAX, T_DAILY_MIN, T_DAILY_MEAN, T_DAILY_AVG,
  P_DAILY_CALC, SOLARAD_DAILY, SUR_TEMP_DAILY_TYPE, SUR_TEMP_DAILY_MAX, SUR_TEMP_DAILY_MIN, SUR_TEMP_DAILY_AVG,
  RH_DAILY_MAX, RH_DAILY_MIN, RH_DAILY_AVG, SOIL_MOISTURE_5_DAILY, SOIL_MOISTURE_10_DAILY, SOIL_MOISTURE_20_DAILY,
  SOIL_MOISTURE_50_DAILY, SOIL_MOISTURE_100_DAILY, SOIL_TEMP_5_DAILY, SOIL_TEMP_10_DAILY, SOIL_TEMP_20_DAILY,
  SOIL_TEMP_50_DAILY, SOIL_TEMP_100_DAILY]
date_order: mdy
columns:
  station: WBANNO
  latitude: LATITUDE
  longitude: LONGITUDE
  date: LST_DATE
  ghi: {name: SOLARAD_DAILY, unit: MJ/m2}
  tmax: {name: T_DAILY_MAX, unit: degC}
  tmin: {name: T_DAILY_MIN, unit: degC}
  precip: {name: P_DAILY_CALC, unit: mm}
  rh: {name: RH_DAILY_AVG, unit: "%"}
  rh_min: {name: RH_DAILY_MIN, unit: "%"}
  rh_max: {name: RH_DAILY_MAX, unit: "%"}
---
# A flag of 0 is good, 3 erroneous.
name: uscrn_hourly
headings: [WBANNO, UTC_DATE, UTC_TIME, SOLARAD]
first_row: '\d{4,5} (\d[\d/.-]{7,9} \d{1,4} ){2}(\S+ ){14}[RCU] '
fields: [WBANNO, UTC_DATE, UTC_TIME, LST_DATE, LST_TIME, CRX_VN, LONGITUDE, LATITUDE, T_CALC, T_HR_AVG, T_MAX, T_MIN,
  P_CALC, SOLARAD, SOLARAD_FLAG, SOLARAD_MAX, SOLARAD_MAX_FLAG, SOLARAD_MIN, SOLARAD_MIN_FLAG, SUR_TEMP_TYPE,
  SUR_TEMP, SUR_TEMP_FLAG, SUR_TEMP_MAX, SUR_TEMP_MAX_FLAG, SUR_TEMP_MIN, SUR_TEMP_MIN_FLAG, RH_HR_AVG,
  RH_HR_AVG_FLAG, SOIL_MOISTURE_5, SOIL_MOISTURE_10, SOIL_MOISTURE_20, SOIL_MOISTURE_50, SOIL_MOISTURE_100,
  SOIL_TEMP_5, SOIL_TEMP_10, SOIL_TEMP_20, SOIL_TEMP_50, SOIL_TEMP_100]
date_order: mdy
sub_daily: true
interval_minutes: 60
interval_label: end
utc_offset: 0
columns:
  station: WBANNO
  latitude: LATITUDE
  longitude: LONGITUDE
  date: UTC_DATE
  time: UTC_TIME
  ghi: {name: SOLARAD, unit: W/m2, flag: {name: SOLARAD_FLAG, good: [0]}}
  tmax: {name: T_MAX, unit: degC}
  tmin: {name: T_MIN, unit: degC}
  precip: {name: P_CALC, unit: mm}
  rh: {name: RH_HR_AVG, unit: "%", flag: {name: RH_HR_AVG_FLAG, good: [0]}}
---
name: uscrn_five_minutes
headings: [WBANNO, UTC_DATE, UTC_TIME, SOLAR_RADIATION]
first_row: '\d{4,5} (\d[\d/.-]{7,9} \d{1,4} ){2}(\S+ ){8}[RCU] '
fields: [WBANNO, UTC_DATE, UTC_TIME, LST_DATE, LST_TIME, CRX_VN, LONGITUDE, LATITUDE, AIR_TEMPERATURE, PRECIPITATION,
  SOLAR_RADIATION, SR_FLAG, SURFACE_TEMPERATURE, ST_TYPE, ST_FLAG, RELATIVE_HUMIDITY, RH_FLAG, SOIL_MOISTURE_5,
  SOIL_TEMPERATURE_5, WETNESS, WET_FLAG, WIND_1_5, WIND_FLAG]
date_order: mdy
sub_daily: true
interval_minutes: 5
interval_label: end
utc_offset: 0
columns:
  station: WBANNO
  latitude: LATITUDE
  longitude: LONGITUDE
  date: UTC_DATE
  time: UTC_TIME
  ghi: {name: SOLAR_RADIATION, unit: W/m2, flag: {name: SR_FLAG, good: [0]}}
  temperature: {name: AIR_TEMPERATURE, unit: degC}
  precip: {name: PRECIPITATION, unit: mm}
  rh: {name: RELATIVE_HUMIDITY, unit: "%", flag: {name: RH_FLAG, good: [0]}}
