# Climsoft's element abbreviations as headings. Each installation sets its own units, so that of RADGLS must be given.
name: climsoft
headings: [RADGLS|TMPMAX|TMPMIN|SUNSHN]
headings_only: true
columns:
  ghi: RADGLS
  tmax: {name: TMPMAX, unit: degC}
  tmin: {name: TMPMIN, unit: degC}
  precip: {name: PRECIP, unit: mm}
  sunshine: {name: SUNSHN, unit: h}
