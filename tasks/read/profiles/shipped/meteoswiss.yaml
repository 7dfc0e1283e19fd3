# MeteoSwiss: the open-data files, and the older IDAWEB and climate network layouts. Radiation is a mean.
name: meteoswiss_daily
headings: [gre000d0|sre000d0|tre200dx|rre150d0]
date_order: dmy
columns:
  station: station_abbr|nat_abbr|stn|station/location|station
  date: reference_timestamp|termin|time|date
  ghi: {name: gre000d0, unit: W/m2}
  dhi: {name: ods000d0, unit: W/m2}
  sunshine: [{name: sre000d0, unit: min}, {name: su2000d0, unit: h}]
  tmax: {name: tre200dx, unit: degC}
  tmin: {name: tre200dn, unit: degC}
  precip: {name: rka150d0|rre150d0, unit: mm}
  rh: {name: ure200d0, unit: "%"}
  cloud: {name: nto000d0, unit: "%"}
---
name: meteoswiss_hourly
headings: [gre000h0|sre000h0|tre200h0|rre150h0]
date_order: dmy
sub_daily: true
interval_minutes: 60
interval_label: end
utc_offset: 0
columns:
  station: station_abbr|nat_abbr|stn|station/location|station
  date: reference_timestamp|termin|time|date
  ghi: {name: gre000h0, unit: W/m2}
  dhi: {name: ods000h0, unit: W/m2}
  sunshine: {name: sre000h0, unit: min}
  temperature: {name: tre200h0, unit: degC}
  precip: {name: rre150h0, unit: mm}
  rh: {name: ure200h0, unit: "%"}
---
name: meteoswiss_ten_minutes
headings: [gre000z0|sre000z0|tre200s0|rre150z0]
date_order: dmy
sub_daily: true
interval_minutes: 10
interval_label: end
utc_offset: 0
columns:
  station: station_abbr|nat_abbr|stn|station/location|station
  date: reference_timestamp|termin|time|date
  ghi: {name: gre000z0, unit: W/m2}
  dhi: {name: ods000z0, unit: W/m2}
  sunshine: {name: sre000z0, unit: min}
  temperature: {name: tre200s0, unit: degC}
  precip: {name: rre150z0, unit: mm}
  rh: {name: ure200s0, unit: "%"}
