# Wageningen's CABO files, as WOFOST reads them. The line above the days gives longitude, latitude, altitude and
# Ångström's A and B. A row for station -999 gives the source of each value in the next: 1 is measured.
# Some files have such rows under the station's own number.
name: cabo
says: '^(-?[\d.,]+ ){3}(-[\d.,]+|0[.,]?0*) (-[\d.,]+|0[.,]?0*)\Z'
first_row: '-?\d+ (1[89]|20)\d\d \d{1,3} '
fields: [station number, year, day, irradiation, minimum temperature, maximum temperature, vapour pressure,
  wind speed, precipitation]
flag_rows: {starts: -999, repeated: true, good: [1]}
columns:
  year: year
  day_of_year: day
  ghi: {name: irradiation, unit: kJ/m2}
  tmin: {name: minimum temperature, unit: degC}
  tmax: {name: maximum temperature, unit: degC}
  precip: {name: precipitation, unit: mm}
site:
  - '^\* ?Station name ?: ?(?P<station_name>.+)'
  - '^(?P<longitude>-?[\d.,]+) (?P<latitude>-?[\d.,]+) (?P<elevation>-?[\d.,]+) \S+ \S+\Z'
---
# Where A and B are positive, the fourth column holds hours of sunshine.
name: cabo_sunshine
says: '^(-?[\d.,]+ ){3}0?[.,]0*[1-9]\d* 0?[.,]0*[1-9]\d*\Z'
first_row: '-?\d+ (1[89]|20)\d\d \d{1,3} '
fields: [station number, year, day, sunshine, minimum temperature, maximum temperature, vapour pressure,
  wind speed, precipitation]
flag_rows: {starts: -999, repeated: true, good: [1]}
columns:
  year: year
  day_of_year: day
  sunshine: {name: sunshine, unit: h}
  tmin: {name: minimum temperature, unit: degC}
  tmax: {name: maximum temperature, unit: degC}
  precip: {name: precipitation, unit: mm}
site:
  - '^\* ?Station name ?: ?(?P<station_name>.+)'
  - '^(?P<longitude>-?[\d.,]+) (?P<latitude>-?[\d.,]+) (?P<elevation>-?[\d.,]+) \S+ \S+\Z'
