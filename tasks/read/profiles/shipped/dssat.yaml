# DSSAT's .WTH files. A letter after a value is WeatherMan's flag: a capital says that the value was replaced;
# d, e, h, m and n that it is no daily measurement; a, b and r only that it is unusual.
name: dssat
headings: ["@DATE", SRAD|SUNH|TMAX|RAIN]
fixed_width: true
comment: "!"
marks:
  good: [a, b, r]
  bad: [A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q, R, S, T, U, V, W, X, Y, Z, d, e, h, m, n]
columns:
  year_and_day: DATE
  ghi: {name: SRAD, unit: MJ/m2}
  tmax: {name: TMAX, unit: degC}
  tmin: {name: TMIN, unit: degC}
  precip: {name: RAIN, unit: mm}
  sunshine: {name: SUNH, unit: "% of day length"}  # as defined; some files hold hours, which the values show
  rh: {name: RHUM, unit: "%"}
site:
  - '^@ ?INSI.*\n(?P<station>[^\s.,]+) (?P<latitude>-?[\d.,]+) (?P<longitude>-?[\d.,]+)(?: (?P<elevation>-?[\d.,]+))?'
  - '^@ ?(?:INSI|LAT).*\n(?P<latitude>-?\d*[.,]\d+) (?P<longitude>-?[\d.,]+)(?: (?P<elevation>-?[\d.,]+))?'
  - '^[*$] ?WEATHER(?: DATA)? ?: ?(?P<station_name>.+)'
