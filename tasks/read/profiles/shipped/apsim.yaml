# APSIM's .met files. Their comments may say that the weather was not measured at the site.
name: apsim
headings: [radn, maxt, mint]
says: '^\[\w+\.met\.\w+\]|^latitude ?='
comment: "!"
date_order: dmy
columns:
  year: year
  day_of_year: day
  date: date
  ghi: {name: radn, unit: MJ/m2, flag: {name: code, bad: ["2000", "3000", "4000"]}}  # as `export` marks estimates
  tmax: {name: maxt, unit: degC}
  tmin: {name: mint, unit: degC}
  precip: {name: rain, unit: mm}
site:
  - '^!? ?station number ?= ?(?P<station>\w+)'
  - '^!? ?station name ?= ?(?P<station_name>.+)'
  - '^latitude ?= ?(?P<latitude>-?[\d.,]+)'
  - '^longitude ?= ?(?!0(?:[.,]0*)?(?: |$))(?P<longitude>-?[\d.,]+)'  # APSIM does not use it, so 0 often stands in
