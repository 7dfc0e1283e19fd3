# Australian Bureau of Meteorology, Climate Data Online. Its daily solar exposure is modelled from satellite images.
name: bom_solar
headings: [Product code, Year, Month, Day, Daily global solar exposure*]
dataset: gridded
columns:
  station: Bureau of Meteorology station number
  year: Year
  month: Month
  day: Day
  ghi: {name: Daily global solar exposure (MJ*, unit: MJ/m2}
---
# Its temperatures and rain are observed. A value that covers several days belongs to none of them.
name: bom_daily
headings: [Product code, Bureau of Meteorology station number, Year, Month, Day]
columns:
  station: Bureau of Meteorology station number
  year: Year
  month: Month
  day: Day
  tmax: {name: Maximum temperature (Degree C), unit: degC, flag: {name: Days of accumulation*, good: ["", 1]}}
  tmin: {name: Minimum temperature (Degree C), unit: degC, flag: {name: Days of accumulation*, good: ["", 1]}}
  precip: {name: Rainfall amount (millimetres), unit: mm, flag: {name: Period over which*, good: ["", 1]}}
