# Brazil's automatic stations: the yearly archives, and the database's and the portal's downloads.
# A * stands for each accented letter, since these files go through many code pages.
name: inmet
headings: [Data*, Hora UTC|Hora (UTC)|Hora Medi*, RADIA*(KJ/m*]
date_order: dmy
sub_daily: true
interval_minutes: 60
interval_label: end
utc_offset: 0
columns:
  date: Data*
  time: Hora UTC|Hora (UTC)|Hora Medi*
  ghi: {name: RADIA*(KJ/m*, unit: kJ/m2}
  tmax: {name: TEMPERATURA M*XIMA NA HORA*|Temp. Max.*, unit: degC}
  tmin: {name: TEMPERATURA M*NIMA NA HORA*|Temp. Min.*, unit: degC}
  precip: {name: PRECIPITA*TOTAL*|Chuva*, unit: mm}
  rh: {name: UMIDADE RELATIVA DO AR*|Umi. Ins.*, unit: "%"}
  rh_min: {name: UMIDADE REL* MIN*|Umi. Min.*, unit: "%"}
  rh_max: {name: UMIDADE REL* MAX*|Umi. Max.*, unit: "%"}
site:
  - '^(?:ESTA\S*O|Nome): *(?P<station_name>.+)'
  - '^CODIGO (?:\(WMO\)|Estacao): *(?P<station>\w+)'
  - '^LATITUDE: *(?P<latitude>-?[\d.,]+)'
  - '^LONGITUDE: *(?P<longitude>-?[\d.,]+)'
  - '^ALTITUDE: *(?P<elevation>-?[\d.,]+)'
