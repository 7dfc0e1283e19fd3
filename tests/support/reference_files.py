"""Small made-up files in each satellite and typical-year format. Each holds 1 June, with 18 MJ/m²."""

import json

WATTS = [500 if 7 <= hour < 17 else 0 for hour in range(24)]  # from 07:00 to 17:00
MONTHS = "JAN,FEB,MAR,APR,MAY,JUN,JUL,AUG,SEP,OCT,NOV,DEC"
GHI = "ALLSKY_SFC_SW_DWN"


def power_csv(unit, table, location="Latitude  10.5   Longitude 7.25"):
    about = f"{GHI}  All Sky Surface Shortwave Downward Irradiance ({unit})\nT2M_MAX  Temperature (C)"
    return f"-BEGIN HEADER-\nNASA/POWER Data in LST\nLocation: {location}\n{about}\n-END HEADER-\n{table}\n"


def power_json(parameters, unit="MJ/m^2/day", version=2, point=(7.25, 10.5, 600)):
    feature = {"type": "Feature", "geometry": {"coordinates": point}, "properties": {"parameter": parameters}}
    about = {name: {"units": unit if name == GHI else "C"} for name in parameters}
    if version == 1:
        return json.dumps({"features": [feature], "header": {"fillValue": "-99"}, "parameterInformation": about})
    return json.dumps(feature | {"header": {"fill_value": -999.0, "time_standard": "LST"}, "parameters": about})


def epw(per_hour=1, comment="TMYx", zone=0):
    head = f"LOCATION,Here,-,XX,SRC,1,10.5,7.25,{zone},600\nDESIGN CONDITIONS,0\nCOMMENTS 1,{comment}\n"
    rows = [f"2005,6,1,{h + 1},60,?,20,10,50,9999,0,0,0,{w},9999,100,0,0,0,0,90,2\n" for h, w in enumerate(WATTS)]
    return f"{head}DATA PERIODS,1,{per_hour},Data,Sunday,6/1,6/1\n" + "".join(row * per_hour for row in rows)


def sam(source, minutes):
    rows = "".join(f"2005,6,1,{h},{m},999,{w}\n" for h, w in enumerate(WATTS) for m in minutes)
    head = f"Source,City,Latitude,Longitude,Time Zone,Elevation\n{source},-,10.5,7.25,0,600\n"
    return f"{head}Year,Month,Day,Hour,Minute,Clearsky GHI,ghi\n{rows}"


_PVGIS = [{"time(UTC)": f"20050601:{h:02d}00", "T2m": 20, "G(h)": w} for h, w in enumerate(WATTS)]
_TEXTS = {
    "power daily": power_csv("kW-hr/m^2/day", f"YEAR,MO,DY,{GHI},T2M_MAX\n2005,6,1,5.0,-999\n2005,6,2,-999.0,30"),
    "power version 1": power_csv(
        "MJ/m^2/day", f"LAT,LON,YEAR,DOY,{GHI}\n10.5,7.25,2005,152,18\n10.5,7.25,2005,153,-99"
    ),
    "power hourly": power_csv(
        "Wh/m^2", "\n".join([f"YEAR,MO,DY,HR,{GHI}", *(f"2005,6,1,{h},{w}" for h, w in enumerate(WATTS))])
    ),
    "power monthly": power_csv("MJ/m^2/day", f"PARAMETER,YEAR,{MONTHS},ANN\n{GHI},2005{',18' * 12},5"),
    "power climatology": power_csv("kW-hr/m^2/day", f"PARAMETER,{MONTHS},ANN\nWS10M{',3' * 13}\n{GHI}{',5' * 12},9"),
    "power json daily": power_json({GHI: {"20050601": 18, "20050602": -999.0}}),
    "power json version 1": power_json({GHI: {"20050601": 18, "20050602": -99}}, version=1),
    "power json hourly": power_json({GHI: {f"20050601{h:02d}": w * 0.0036 for h, w in enumerate(WATTS)}}, "MJ/hr"),
    "power json monthly": power_json({GHI: {"200506": 18, "200513": 5}}),
    "power json climatology": power_json({GHI: {"JUN": 18, "ANN": 5}}),
    "epw": epw(),
    "epw half-hourly": epw(2),
    "pvgis epw": epw(comment="Irradiance Time Offset (h):-0.8", zone=1),
    "pvgis csv": "Latitude (decimal degrees): 10.5\nLongitude (decimal degrees): 7.25\n"
    "month,year\n6,2005\ntime(UTC),T2m,G(h)\n"
    + "".join(",".join(map(str, row.values())) + "\n" for row in _PVGIS)
    + "\nT2m: 2-m air temperature (degree Celsius)\nPVGIS (c) European Union, 2001-2025\n",
    "pvgis json": json.dumps(
        {"inputs": {"location": {"latitude": 10.5, "longitude": 7.25}}, "outputs": {"tmy_hourly": _PVGIS}}
    ),
    "sam": sam("TMY3", [0]),
    "nsrdb half-hourly": sam("NSRDB", [0, 30]),
    "tmy3 with 00:00": '1,"HERE, THERE",XX,0,10.5,7.25,600\nDate (MM/DD/YYYY),Time (HH:MM),ETRN (W/m^2),GHI (W/m^2)\n'
    + "".join(f"06/0{1 + (h == 23)}/2005,{(h + 1) % 24:02d}:00,0,{w}\n" for h, w in enumerate(WATTS)),
    "dssat from nasa": "*WEATHER DATA : NASA POWER\n@ INSI      LAT     LONG  ELEV\n"
    "  NASA   10.500    7.250   600\n@DATE  SRAD  TMAX\n05152  18.0  30.0\n",
}
SAMPLES = {name: text.encode() for name, text in _TEXTS.items()}
