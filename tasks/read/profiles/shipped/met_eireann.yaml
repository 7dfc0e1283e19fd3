# Met Éireann's daily files. An indicator stands before its value: 2 to 4 for an estimated or absent
# temperature, 4 to 6 for estimated rain.
name: met_eireann
headings: [date, ind, maxtp|maxt]
date_order: dmy
columns:
  date: date
  ghi: {name: glorad|g_rad, unit: J/cm2}
  tmax: {name: maxtp|maxt, unit: degC, flag: {name: ind, side: before, bad: [2, 3, 4]}}
  tmin: {name: mintp|mint, unit: degC, flag: {name: ind, side: before, bad: [2, 3, 4]}}
  precip: {name: rain, unit: mm, flag: {name: ind, side: before, bad: [4, 5, 6]}}
  sunshine: {name: sun, unit: h}
site:
  - '^Station Name: *(?P<station_name>.+)'
  - '^Station Height: *(?P<elevation>-?\d+)'
  - 'Latitude: *(?P<latitude>\d+[.,]\d+)[ ,]*Longitude: *(?P<longitude>-?\d+[.,]\d+)'
