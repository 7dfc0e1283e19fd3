# Royal Netherlands Meteorological Institute. The units are those of the legend in each file; -1 is a trace.
name: knmi_daily
headings: [STN, YYYYMMDD, Q|SQ|TX|TN|RH]
columns:
  station: STN
  date: YYYYMMDD
  ghi: {name: Q, unit: J/cm2}
  tmax: {name: TX, unit: degC, scale: 0.1}
  tmin: {name: TN, unit: degC, scale: 0.1}
  sunshine: {name: SQ, unit: h, scale: 0.1}
  precip: {name: RH, unit: mm, scale: 0.1}
  rh: {name: UG, unit: "%"}
  rh_min: {name: UN, unit: "%"}
  rh_max: {name: UX, unit: "%"}
  cloud: {name: NG, unit: okta}
site: '^# ?(?P<station>\d{3}):? +(?P<longitude>-?[\d.,]+) +(?P<latitude>[\d.,]+) +(?P<elevation>-?[\d.,]+) +(?P<station_name>.+)'
---
# Hour 5 runs from 04:00 to 05:00 UT.
name: knmi_hourly
headings: [STN, YYYYMMDD, HH|H, Q|SQ|T|RH]
sub_daily: true
interval_minutes: 60
interval_label: end
utc_offset: 0
columns:
  station: STN
  date: YYYYMMDD
  hour: HH|H
  ghi: {name: Q, unit: J/cm2}
  temperature: {name: T, unit: degC, scale: 0.1}
  sunshine: {name: SQ, unit: h, scale: 0.1}
  precip: {name: RH, unit: mm, scale: 0.1}
  rh: {name: U, unit: "%"}
  cloud: {name: "N", unit: okta}
site: '^# ?(?P<station>\d{3}):? +(?P<longitude>-?[\d.,]+) +(?P<latitude>[\d.,]+) +(?P<elevation>-?[\d.,]+) +(?P<station_name>.+)'
