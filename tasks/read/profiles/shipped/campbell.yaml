# The names that Campbell Scientific's Short Cut gives. One pyranometer is often logged both as a mean and as a
# total. The mean comes first, since the total's multiplier holds for one scan rate only.
name: campbell
headings: [TIMESTAMP, Slr*]
headings_only: true
columns:
  ghi:
    - {name: SlrW_Avg|SlrFD_W_Avg, unit: W/m2}
    - {name: SlrkW_Avg|SlrFD_kW_Avg, unit: kW/m2}
    - {name: SlrMJ_Tot|SlrTF_MJ_Tot, unit: MJ/m2}
    - {name: SlrkJ_Tot|SlrTF_kJ_Tot, unit: kJ/m2}
  temperature: [{name: AirTC_Avg|AirT_C_Avg, unit: degC}, {name: AirTF_Avg|AirT_F_Avg, unit: degF}]
  tmax: [{name: AirTC_Max|AirT_C_Max, unit: degC}, {name: AirTF_Max|AirT_F_Max, unit: degF}]
  tmin: [{name: AirTC_Min|AirT_C_Min, unit: degC}, {name: AirTF_Min|AirT_F_Min, unit: degF}]
  precip: [{name: Rain_mm_Tot, unit: mm}, {name: Rain_in_Tot, unit: inch}]
