# Sunledger's configuration. Lines that start with # are ignored; remove the # to use one.

# One entry for each station. Its files go in data/raw/<id>/.
# Latitude is negative south of the equator, and longitude west of Greenwich.
# To keep them in a spreadsheet, give its path instead of a list: stations: stations.csv
stations:
#  - id: dagoretti
#    name: Dagoretti Corner
#    latitude: -1.30
#    longitude: 36.75
#    elevation_m: 1795
#    coastal: false
#    utc_offset: 3          # for logger files
#    calibrations:          # each holds until the next one for its instrument
#      - {instrument: gunn_bellani, start: 1990-01-01, a: 24.0, b: 110.0}   # cal/cm2 = a x ml + b
#      - {instrument: pyranometer, start: 2005-01-01, mj_per_count: 0.001022}
#    pv:                    # azimuth 180 faces south
#      - {name: roof, tilt: 10, azimuth: 0}

# Help for files that do not explain themselves. A file needs none if it has headers such as
#   date, ghi_mj, distillate_ml, counts, tmax_c, tmin_c, sunshine_h, precip_mm
# or plain ones that state a unit, such as "Global radiation (MJ/m2)".
# `sunledger inspect` lists the files. `sunledger inspect FILE` shows how one would be read, and an entry to start from.
sources:
#  - files: dagoretti/export_*.csv
#    missing: ["***"]
#    date_order: dmy
#    columns:
#      date: Obs day
#      ghi: {name: Q, unit: J/cm2}
#      tmax: {name: TX, scale: 0.1}
#  - {files: dagoretti/sheet_*.csv, layout: day_by_month, variable: distillate}
#  - {files: dagoretti/logger.dat, rolling: true}    # a file that the logger overwrites

# Where `sunledger pull` and `sunledger serve` take new data from. ${NAME} is an environment variable.
# pull:
#   - name: loggers
#     kind: folder         # or climsoft, climsoft_web, query
#     url: sftp://reader:${LOGGER_PASSWORD}@files.example.org/srv/loggers

# Old releases are thinned to one a week, month and year. `sunledger reprocess ID` brings any back.
retention: {days: 7, weeks: 4, months: 12}

# method: adaptive         # or classic, the Thika-Nairobi paper exactly
# adjust_breaks: true
# neighbour_radius_km: 150 # a hard limit; without it, the six nearest stations within 600 km
