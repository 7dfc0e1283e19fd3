# SILO, Queensland's interpolated climate record. Nearly all of its radiation is estimated, even at a station.
name: silo_apsim
headings: [year, day, radn, maxt, mint]
says: '(from|source\W*) ?silo\b|\bsilo (data|climate|patched)|data ?drill|patched ?point|longpaddock|/silo\b'
comment: "!"
dataset: gridded
columns:
  year: year
  day_of_year: day
  ghi: {name: radn, unit: MJ/m2}
  tmax: {name: maxt, unit: degC}
  tmin: {name: mint, unit: degC}
  precip: {name: rain, unit: mm}
site:
  - '^! ?station number ?= ?(?P<station>\w+)'
  - '^! ?station name ?= ?(?P<station_name>.+)'
  - '^latitude ?= ?(?P<latitude>-?[\d.,]+)'
  - '^longitude ?= ?(?P<longitude>-?[\d.,]+)'
---
# Its CSV and its "standard" text, in which each value is followed by the code of its source.
name: silo
headings: [YYYY-MM-DD|Date2, radiation_source|Ssl]
date_order: dmy
dataset: gridded
columns:
  station: station
  latitude: latitude
  longitude: longitude
  date: YYYY-MM-DD|Date
  ghi: {name: radiation|Radn, unit: MJ/m2}
  tmax: {name: max_temp|T.Max, unit: degC}
  tmin: {name: min_temp|T.Min, unit: degC}
  precip: {name: daily_rain|Rain, unit: mm}
site:
  - 'Lat: *(?P<latitude>-?[\d.]+) +Long: *(?P<longitude>[\d.]+)'
  - 'Lat,? Long: *(?P<latitude>-?[\d.]+),? +(?P<longitude>[\d.]+)'
