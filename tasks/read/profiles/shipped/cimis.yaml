# California Irrigation Management Information System. A and T are historical averages, E an estimate,
# H a day with a bad hour, I without meaning, M and N/A missing, N and N/C not collected, S a sensor out of service.
# Y and R, unusual, are kept.
name: cimis_daily
headings: [Stn Id, Date, Jul|CIMIS Region]
date_order: mdy
columns:
  station: Stn Id
  station_name: Stn Name
  date: Date
  ghi:
    - {name: Sol Rad (Ly/day), unit: langley, flag: &qc {name: qc*, side: after, bad: [A, E, H, I, M, N, N/A, N/C, S, T]}}
    - {name: Sol Rad (W/sq.m), unit: W/m2, flag: *qc}
  tmax: {name: Max Air Temp (*), flag: *qc}
  tmin: {name: Min Air Temp (*), flag: *qc}
  precip: {name: Precip (*), flag: *qc}
  rh: {name: Avg Rel Hum (%), unit: "%", flag: *qc}
  rh_min: {name: Min Rel Hum (%), unit: "%", flag: *qc}
  rh_max: {name: Max Rel Hum (%), unit: "%", flag: *qc}
---
name: cimis_hourly
headings: [Stn Id, Date, Hour (PST), Jul|CIMIS Region]
date_order: mdy
sub_daily: true
interval_minutes: 60
interval_label: end
utc_offset: -8
columns:
  station: Stn Id
  station_name: Stn Name
  date: Date
  time: Hour (PST)
  ghi:
    # Here langleys a day are a rate: 41,868 J/m² in 86,400 s.
    - {name: Sol Rad (Ly/day), unit: W/m2, scale: 0.48458333,
       flag: &qc {name: qc*, side: after, bad: [A, E, H, I, M, N, N/A, N/C, S, T]}}
    - {name: Sol Rad (W/sq.m), unit: W/m2, flag: *qc}
  temperature: {name: Air Temp (*), flag: *qc}
  precip: {name: Precip (*), flag: *qc}
  rh: {name: Rel Hum (%), unit: "%", flag: *qc}
