"""Small invented files in providers' layouts, with what each must give, and how people save them again."""

import csv
import datetime
import io
import re
from dataclasses import dataclass, field

import openpyxl


@dataclass
class Sample:
    format: str
    delimiter: str
    text: str
    wanted: dict  # variable: {time: value in MJ/m², °C, hours or mm}
    clock: tuple | None = None  # UTC offset and seconds in an interval
    site: tuple | None = None
    flagged: int = 0
    dataset: str | None = None
    encoding: str = "utf-8"
    dates: tuple = field(default=())  # a pattern for its dates and their format, for a spreadsheet to rewrite

    @property
    def data(self):
        return self.text.encode(self.encoding)


def _surfrad(minute, ghi, flag):
    return f" 2016 173  6 21 18 {minute:2} 18.000  20.00 {ghi:7.1f} {flag}" + "    20.0 0" * 19 + "\n"


DAY, NEXT, NOON, ONE = "2021-06-13", "2021-06-14", "2021-06-13T12:00:00", "2021-06-13T13:00:00"
_CRN = "53974 20210613 {0} 20210613 0600  2.622  -96.61   39.10 "
_CABO = (
    "* Station name: Field\n* Year: 2021\n   5.67  51.97     7. {0}\n"
    "   1 2021 164 {1}   9.0  19.5   1.130   1.3   0.0\n"
    "-999 2021 165      3     1     1       1     1     1\n   1 2021 165 {1}   8.0  18.5   1.130   1.3   0.0\n"
)
_JMA = "ダウンロードした時刻：2023/10/20 10:42:41\n\n"
_MET = "year day radn maxt mint rain\n () () (MJ/m^2) (oC) (oC) (mm)\n2021 164 15.5 28.5 18.5 0.0 ! checked\n"
_SITE = "latitude = -27.55  (DECIMAL DEGREES)\nlongitude = 152.33  (DECIMAL DEGREES)\n"

# fmt: off
SAMPLES = [
    Sample("knmi_daily", ",",
           "# STN      LON(east)   LAT(north)     ALT(m)  NAME\n# 260:   5.180  52.100   1.90  DE BILT\n"
           "# STN,YYYYMMDD,   TN,   TX,   SQ,    Q,   RH\n\n  260,20210613,  -99,  215,   -1, 2215,   -1\n"
           "  260,20210614,     ,  190,  122,     ,   65\n",
           {"ghi": {DAY: 22.15}, "tmin": {DAY: -9.9}, "sunshine": {DAY: 0, NEXT: 12.2}, "precip": {DAY: 0, NEXT: 6.5}},
           site=(52.1, 5.18)),
    Sample("knmi_hourly", ",", "# STN,YYYYMMDD,   HH,    T,    Q\n  260,20210613,   12,  201,  300\n"
           "  260,20210613,   24,  150,    0\n", {"ghi": {NOON: 3, f"{NEXT}T00:00:00": 0}}, (0, 3600)),
    Sample("dwd_daily", ";", "STATIONS_ID;MESS_DATUM;QN_592;FD_STRAHL;FG_STRAHL;SD_STRAHL;eor\n"
           "  44;20210613;  1; -999; 1916.00; 10.4;eor\n  44;20210614;  1; 806.00; -999; 4.5;eor\n",
           {"ghi": {DAY: 19.16}, "dhi": {NEXT: 8.06}}),
    Sample("dwd_hourly", ";", "STATIONS_ID;MESS_DATUM;QN_592;FD_LBERG;FG_LBERG;SD_LBERG;ZENIT;MESS_DATUM_WOZ;eor\n"
           "44;2021061311:28;1;50.0;300.0;30;27.10;2021061312:00;eor\n",
           {"ghi": {NOON: 3}, "sunshine": {NOON: 0.5}}, (None, 3600)),
    Sample("dwd_ten_minutes", ";", "STATIONS_ID;MESS_DATUM;  QN;DS_10;GS_10;SD_10;LS_10;eor\n"
           "44;202106131200;    3;   5.0;  50.5;   0.167;-999;eor\n",
           {"ghi": {NOON: 0.505}, "sunshine": {NOON: 0.167}}, (0, 600)),
    Sample("meteoswiss_daily", ";", "station_abbr;reference_timestamp;gre000d0;sre000d0\nBAS;13.06.2021 00:00;250;90\n",
           {"ghi": {DAY: 21.6}, "sunshine": {DAY: 1.5}}, dates=(r"\d\d\.\d\d\.\d{4} \d\d:\d\d", "%d.%m.%Y %H:%M")),
    Sample("meteoswiss_hourly", ";", "\nstn;time;gre000h0\nBAS;2021061312;500\n\nstn;time;tre200h0;gre000h0\n"
           "BAS;2021061313;-;250\n", {"ghi": {NOON: 1.8, ONE: 0.9}}, (0, 3600)),
    Sample("meteoswiss_ten_minutes", ";", "station;termin;nat_abbr;gre000z0\n75;20210613120000;BAS;500\n",
           {"ghi": {NOON: 0.3}}, (0, 600)),
    Sample("met_eireann", ",", "Station Name: CORK\nStation Height: 155 M\nLatitude:51.847  ,Longitude: -8.486\n\n"
           "date:  -  00 to 00 utc\n\ndate,ind,maxtp,ind,mintp,ind,rain,glorad\n13-jun-2021,0,19.7,2,6.8,0,0.1,2000\n"
           "14-jun-2021,0,18.0,1,-0.5,0,0.0, \n", {"ghi": {DAY: 20}, "tmin": {NEXT: -0.5},
           "tmax": {DAY: 19.7, NEXT: 18}},
           site=(51.847, -8.486), flagged=1, dates=(r"\d\d-\w{3}-\d{4}", "%d-%b-%Y")),
    Sample("inmet", ";", "ESTAÇÃO:;BRASILIA\nCODIGO (WMO):;A001\nLATITUDE:;-15,78\nLONGITUDE:;-47,92\n"
           "Data;Hora UTC;PRECIPITAÇÃO TOTAL, HORÁRIO (mm);RADIACAO GLOBAL (Kj/m²);"
           "TEMPERATURA MÁXIMA NA HORA ANT. (AUT) (°C);\n2021/06/13;1200 UTC;,2;1500,5;20,5;\n"
           "2021/06/13;1300 UTC;0;-9999;21;\n", {"ghi": {NOON: 1.5005}, "precip": {NOON: 0.2, ONE: 0}}, (0, 3600),
           (-15.78, -47.92), encoding="cp1252", dates=(r"\d{4}/\d\d/\d\d", "%Y/%m/%d")),
    Sample("jma_daily", ",", _JMA + ",東京,東京,東京,東京\n年月日" + ",合計全天日射量(MJ/㎡)" * 3
           + ",10分間降水量の最大(mm)\n"
           ",,品質情報,均質番号,\n2021/6/13,18.51,5,1,0\n2021/6/14,3.2,4,1,0\n", {"ghi": {DAY: 18.51}}, flagged=1,
           encoding="cp932", dates=(r"\d{4}/\d/\d\d", "%Y/%m/%d")),
    Sample("jma_hourly", ",", _JMA + ",,,,東京,東京\n年,月,日,時,日射量(MJ/㎡),日射量(MJ/㎡)\n"
           ",,,,,品質情報\n2021,6,13,12,2.5,8\n",
           {"ghi": {NOON: 2.5}}, (9, 3600), encoding="cp932"),
    Sample("uscrn_daily", " ", "53974 20210613  2.622  -96.61   39.10  28.9  12.5  20.7  21.7 -9999.0  26.72 C"
           + " -99.000" * 16 + "\n", {"ghi": {DAY: 26.72}, "tmin": {DAY: 12.5}}, site=(39.1, -96.61)),
    Sample("uscrn_hourly", " ", "".join(_CRN.format(time) + f"20.0 20.0 21.0 19.0 0.0 500 {flag} 600 0 400 0 C"
           + " 0" * 18 + "\n" for time, flag in (("0100", 3), ("1200", 0))), {"ghi": {NOON: 1.8}}, (0, 3600),
           (39.1, -96.61), flagged=1),
    Sample("uscrn_five_minutes", " ", _CRN.format("1200") + "20.0 0.0 500 0 25.0 C" + " 0" * 9 + "\n",
           {"ghi": {NOON: 0.15}}, (0, 300), (39.1, -96.61)),
    Sample("cimis_daily", ",", "Stn Id,Stn Name,Date,Jul,Precip (in),qc,Sol Rad (Ly/day),qc,Max Air Temp (F),qc\n"
           "6,Davis,6/13/2021,164,0.10, ,500,Y,86.0, \n6,Davis,6/14/2021,165,0.00, ,700,A,95.0, \n",
           {"ghi": {DAY: 20.934}, "tmax": {DAY: 30, NEXT: 35}, "precip": {DAY: 2.54, NEXT: 0}}, flagged=1,
           dates=(r"\d/\d\d/\d{4}", "%m/%d/%Y")),
    Sample("cimis_hourly", ",", "Stn Id,Stn Name,Date,Hour (PST),Jul,Sol Rad (Ly/day),qc\n"
           "6,Davis,6/13/2021,0100,164,0, \n6,Davis,6/13/2021,1200,164,2400, \n",
           {"ghi": {f"{DAY}T01:00:00": 0, NOON: 4.1868}}, (-8, 3600), dates=(r"\d/\d\d/\d{4}", "%m/%d/%Y")),
    Sample("sauran", ",", "UPR - Pretoria,Latitude: -25.75,Longitude: 28.23,Elevation: 1410 m\n"
           "TmStamp,RecNum,GHI_CMP11_Avg,DNI_Avg\n,,W/m^2,W/m^2\nTmStamp,RecNum,Avg,Avg\n"
           "14/06/2021 00:00:00,1,250,300\n15/06/2021 00:00:00,2,125,NA\n", {"ghi": {DAY: 21.6, NEXT: 10.8}},
           site=(-25.75, 28.23), dates=(r"\d\d/\d\d/\d{4} [\d:]+", "%d/%m/%Y %H:%M:%S")),
    Sample("surfrad", " ", " Table Mountain\n   40.12  105.24 1689 m version 1\n"
           + _surfrad(0, 1000, 0) + _surfrad(1, 5, 2),
           {"ghi": {"2016-06-21T18:00:00": 0.06}}, (0, None), (40.12, -105.24), flagged=1),
    Sample("bom_solar", ",", "Product code,Bureau of Meteorology station number,Year,Month,Day,"
           "Daily global solar exposure (MJ/m*m)\nIDCJAC0016,086338,2021,06,13,6.9\n", {"ghi": {DAY: 6.9}},
           dataset="gridded"),
    Sample("bom_daily", ",", "Product code,Bureau of Meteorology station number,Year,Month,Day,"
           "Rainfall amount (millimetres),Period over which rainfall was measured (days),Quality\n"
           "IDCJAC0009,086338,2021,06,13,0,,Y\nIDCJAC0009,086338,2021,06,14,9.2,3,Y\n", {"precip": {DAY: 0}},
           flagged=1),
    Sample("apsim", " ", "[weather.met.weather]\n!mast moved from the grain silo on 9 April\n" + _SITE + _MET,
           {"ghi": {DAY: 15.5}}, site=(-27.55, 152.33)),
    Sample("silo_apsim", " ", "[weather.met.weather]\n!Data extracted from Silo\n" + _SITE + _MET, {"ghi": {DAY: 15.5}},
           site=(-27.55, 152.33), dataset="gridded"),
    Sample("silo", ",", "latitude,longitude,YYYY-MM-DD,radiation,radiation_source\n-27.55,152.35,2021-06-13,12.5,42\n",
           {"ghi": {DAY: 12.5}}, site=(-27.55, 152.35), dataset="gridded", dates=(r"\d{4}-\d\d-\d\d", "%Y-%m-%d")),
    Sample("cabo", " ", _CABO.format("-0.18 -0.55", "22750."), {"ghi": {DAY: 22.75}, "tmin": {DAY: 9, NEXT: 8}},
           site=(51.97, 5.67), flagged=1),
    Sample("cabo_sunshine", " ", _CABO.format(" 0.18  0.55", "  10.5"), {"sunshine": {DAY: 10.5}}, site=(51.97, 5.67),
           flagged=1),
    Sample("dssat", " ", "*WEATHER DATA : Farm\n\n@ INSI      LAT     LONG  ELEV\n  XXAA   10.000   -2.500   200\n"
           "@DATE  SRAD  TMAX  TMIN  RAIN  DEWP\n01164  21.5a 33.0  21.0   0.0\n01165  22.0E 34.0  22.0   0.0\n",
           {"ghi": {"2001-06-13": 21.5}}, site=(10, -2.5), flagged=1),
]
# fmt: on


def _typed(cell, sample):
    """A cell as a spreadsheet holds it: a date, a number without its zeros, or text."""
    cell = cell.strip()
    if sample.dates and re.fullmatch(sample.dates[0], cell):
        return datetime.datetime.strptime(cell, sample.dates[1])
    if re.fullmatch(r"-?(\d+[.,]?\d*|[.,]\d+)", cell):
        number = float(cell.replace(",", "."))
        return int(number) if number.is_integer() else number
    return cell or None


def cells(sample):
    lines = sample.text.splitlines()
    rows = (
        [re.split(" +", line) for line in lines]
        if sample.delimiter == " "
        else csv.reader(lines, delimiter=sample.delimiter)
    )
    rows = [[_typed(cell, sample) for cell in row] for row in rows]
    if sample.format == "dssat":  # opened as fixed-width text, so the site's leading spaces make no cell
        rows[3] = rows[3][1:]
    return [row + [None] * (max(map(len, rows)) - len(row)) for row in rows]


def as_csv(rows, delimiter, decimal, date_format):
    def shown(cell):
        if isinstance(cell, datetime.datetime):
            return cell.strftime(date_format + " %H:%M" * bool(cell.hour))
        return str(cell).replace(".", decimal) if isinstance(cell, float) else cell

    out = io.StringIO()
    csv.writer(out, delimiter=delimiter).writerows([map(shown, row) for row in rows])
    return out.getvalue().encode("utf-8-sig")


def as_xlsx(rows):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(out)
    return out.getvalue()


SAVED_AGAIN = {
    "utf-8": lambda sample: sample.text.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda sample: sample.text.encode("utf-16"),
    "code page": lambda sample: sample.text.encode("cp932" if "東京" in sample.text else "cp850"),
    "padded commas": lambda sample: as_csv(cells(sample), ",", ".", "%m/%d/%Y"),
    "semicolons": lambda sample: as_csv(cells(sample), ";", ",", "%d.%m.%Y"),
    "xlsx": lambda sample: as_xlsx(cells(sample)),
    "xlsx, lines unsplit": lambda sample: as_xlsx([[line or None] for line in sample.text.splitlines()]),
}
