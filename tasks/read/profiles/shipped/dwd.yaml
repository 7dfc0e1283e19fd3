# Deutscher Wetterdienst, Climate Data Center. QN says how a row was checked, not whether it is bad.
name: dwd_daily
headings: [STATIONS_ID, MESS_DATUM, FG_STRAHL|TXK]
date_order: dmy
columns:
  station: STATIONS_ID
  date: MESS_DATUM
  ghi: {name: FG_STRAHL, unit: J/cm2}
  dhi: {name: FD_STRAHL, unit: J/cm2}
  sunshine: {name: SD_STRAHL|SDK, unit: h}
  tmax: {name: TXK, unit: degC}
  tmin: {name: TNK, unit: degC}
  precip: {name: RSK, unit: mm}
  rh: {name: UPM, unit: "%"}
  cloud: {name: NM, unit: okta}
---
# The hours are those of true solar time (WOZ), which is near enough to the station's clock to give its days.
name: dwd_hourly
headings: [STATIONS_ID, MESS_DATUM_WOZ, FG_LBERG]
date_order: dmy
sub_daily: true
interval_minutes: 60
interval_label: end
columns:
  station: STATIONS_ID
  date: MESS_DATUM_WOZ
  ghi: {name: FG_LBERG, unit: J/cm2}
  dhi: {name: FD_LBERG, unit: J/cm2}
  sunshine: {name: SD_LBERG, unit: min}
---
# Stamps are in UTC from 2000, and in MEZ before.
name: dwd_ten_minutes
headings: [STATIONS_ID, MESS_DATUM, GS_10|TT_10|RWS_10]
date_order: dmy
sub_daily: true
interval_minutes: 10
interval_label: end
utc_offset: 0
earlier_clock: {before: 2000-01-01, utc_offset: 1}
columns:
  station: STATIONS_ID
  date: MESS_DATUM
  ghi: {name: GS_10, unit: J/cm2}
  dhi: {name: DS_10, unit: J/cm2}
  sunshine: {name: SD_10, unit: h}
  temperature: {name: TT_10, unit: degC}
  precip: {name: RWS_10, unit: mm}
  rh: {name: RF_10, unit: "%"}
