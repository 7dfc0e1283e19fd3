# Southern African Universities Radiometric Network: minutes, hours or days, on the station's own clock.
# Irradiance is in W/m² even where the row of units says kW/m².
name: sauran
headings: [TmStamp, RecNum]
says: 'Latitude:'
date_order: dmy
sub_daily: true
interval_label: end
columns:
  date: TmStamp
  ghi: {name: SunWM_Avg|GHI_Avg|GHI*Avg|GHI|GHI_CMP11, unit: W/m2}
  dhi: {name: ShadowWM_Avg|DHI_Avg|DHI*Avg|DIF_Avg|DHI|DHI_CMP11, unit: W/m2}
  dni: {name: TrackerWM_Avg|DNI_Avg|DNI_CHP1_Avg|DNI|DNI_CHP1, unit: W/m2}
  temperature: {name: AirTC_Avg|Air_Temp*Avg|Temp_Avg|Air_Temp, unit: degC}
  precip: {name: Rain_mm_Tot|Rain_Tot, unit: mm}
  rh: {name: RH|RH_Avg, unit: "%"}
site:
  - '\A(?P<station>\w+) - (?P<station_name>.+?) Latitude:'
  - 'Latitude: *(?P<latitude>-?[\d.,]+) Longitude: *(?P<longitude>-?[\d.,]+)(?: Elevation: *(?P<elevation>[\d.,]+))?'
