# Climsoft's element abbreviations as headings, in the units of its own list of elements.
name: climsoft_hourly
headings: [RADGLS|AWSSOLRAD, Hour|HH|Time|obsDatetime]
headings_only: true
columns:
  ghi: {name: RADGLS|AWSSOLRAD, unit: MJ/m2}
  tmax: {name: TMPMAX, unit: degC}
  tmin: {name: TMPMIN, unit: degC}
  sunshine: {name: SUN, unit: min}
  precip: {name: PRECIP, unit: mm}
---
name: climsoft
headings: [RADDWN|AWSRADMN|RADGLS|TMPMAX|TMPMIN|SUNSHN|SUNHRS|AWSSUNTOT]
headings_only: true
columns:
  ghi:
    - {name: INSOL|RADDWN|AWSRADMN, unit: MJ/m2}
    # An hourly element. In a table of days it may be their sum or their mean, so its unit must be given.
    - RADGLS
  dhi: {name: DifRad, unit: MJ/m2}
  tmax: {name: TMPMAX, unit: degC}
  tmin: {name: TMPMIN, unit: degC}
  precip: {name: PRECIP, unit: mm}
  sunshine: {name: SUNSHN|SUNHRS|AWSSUNTOT, unit: h}
---
# Elsewhere INSOL means hours of sunshine, so alone it needs the export's other headings beside it.
name: climsoft_insolation
headings: [StationId, Station_Name, Elev, INSOL]
headings_only: true
columns:
  ghi: {name: INSOL|RADDWN|AWSRADMN, unit: MJ/m2}
  dhi: {name: DifRad, unit: MJ/m2}
  tmax: {name: TMPMAX, unit: degC}
  tmin: {name: TMPMIN, unit: degC}
  precip: {name: PRECIP, unit: mm}
  sunshine: {name: SUNSHN|SUNHRS|AWSSUNTOT, unit: h}
