# NOAA's Surface Radiation Budget network: one UTC day of one- or three-minute means. A flag above 0 failed a check.
name: surfrad
says: '\d m version \d'
first_row: '(19|20)\d\d \d{1,3} \d\d? \d\d? \d\d? \d\d? '
fields: [year, jday, month, day, hour, min, dt, zen, dw_solar, qc, uw_solar, qc, direct_n, qc, diffuse, qc, dw_ir, qc,
  dw_casetemp, qc, dw_dometemp, qc, uw_ir, qc, uw_casetemp, qc, uw_dometemp, qc, uvb, qc, par, qc, netsolar, qc,
  netir, qc, totalnet, qc, temp, qc, rh, qc, windspd, qc, winddir, qc, pressure, qc]
sub_daily: true
interval_label: end
utc_offset: 0
columns:
  year: year
  month: month
  day: day
  hour: hour
  minute: min
  ghi: {name: dw_solar, unit: W/m2, flag: &qc {name: qc, side: after, good: [0]}}
  dhi: {name: diffuse, unit: W/m2, flag: *qc}
  dni: {name: direct_n, unit: W/m2, flag: *qc}
  temperature: {name: temp, unit: degC, flag: *qc}
  rh: {name: rh, unit: "%", flag: *qc}
site: '\A(?P<station_name>.+)\n(?P<latitude>[\d.,]+) (?P<west>-?[\d.,]+) (?P<elevation>\d+)'
