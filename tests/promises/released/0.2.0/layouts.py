"""Small simulated files that, between them, need every key of a profile and of `sources`.

Each function lays out a series of daily radiation in MJ/m². A value of 77.7 is one that a key must keep out.
"""

import numpy as np
import pandas as pd

PROFILES = {
    "office.yaml": """\
name: our_office
headings: [STN_NO, OBS_DAY, GLOB|GLOBAL]
says: simulated office
date_order: mdy
missing: [7770]
columns:
  station: STN_NO
  station_name: STN_NAME
  latitude: LAT
  longitude: LON
  elevation: HEIGHT
  date: OBS_DAY
  ghi: {name: GLOB, unit: J/cm2, flag: {name: "{}_Q", bad: [E, X]}}
  tmax: [{name: TMAXIMUM, unit: degF}, {name: TX*, unit: degC, scale: 0.1}]
""",
    "wide.yaml": """\
headings: [観測日, 日射*]
encodings: [cp932]
subheadings: true
stations_above: true
marks: {good: [")"], bad: ["]"]}
columns:
  date: 観測日
  ghi: {name: 日射, unit: MJ/m2, flag: {name: "{} 品質", good: [8]}}
""",
    "headless.yaml": """\
fields: [code, year, day, energy]
first_row: '-?\\d+ 20\\d\\d \\d{1,3} '
flag_rows: {starts: -9, good: [1], bad: [2]}
site: '^site (?P<station>\\w+) (?P<latitude>\\S+) (?P<longitude>\\S+) (?P<elevation>\\d+)'
columns:
  year: year
  day_of_year: day
  ghi: {name: energy, unit: kJ/m2}
""",
    "aligned.yaml": """\
headings: [YYDDD, SOLAR]
fixed_width: true
comment: "!"
dataset_if: {interpolated: gridded}
columns:
  year_and_day: YYDDD
  precip: {name: WET, unit: mm}
  ghi: {name: SOLAR, unit: MJ/m2}
""",
    "totals.yaml": """\
headings: [YR, MN, DY, HR, CUMUL]
sub_daily: true
interval_minutes: 60
interval_label: end
utc_offset: 0
columns:
  year: YR
  month: MN
  day: DY
  hour: HR
  ghi: {name: CUMUL, unit: Wh/m2, running_total: true, flag: {name: QC, side: after, good: [0]}}
""",
    "model.yaml": """\
headings: [VALID, SSRD]
dataset: gridded
columns: {date: VALID, ghi: {name: SSRD, unit: kWh/m2}}
""",
    "names.yaml": """\
headings: [RG_TOT]
headings_only: true
columns: {ghi: {name: RG_TOT, unit: kJ/m2}}
""",
}
SOURCES = """\
  - {files: lake/simulated_forced.csv, format: our_office}
  - files: simulated_loose.csv
    station: lake
    format: table
    encoding: cp1251
    decimal: ","
    date_format: "%d%m%Y"
    missing: ["77,7"]
    columns: {date: {position: 1}, ghi: {name: Солнце, unit: MJ/m2, scale: 2}}
  - {files: lake/simulated_ambiguous.csv, date_order: mdy, priority: 1}
  - {files: lake/simulated_sheet.csv, layout: day_by_month, variable: ghi, columns: {ghi: {unit: MJ/m2}}}
  - {files: lake/simulated_months.csv, layout: month_by_day, variable: ghi, columns: {ghi: {unit: MJ/m2}}}
  - {files: lake/simulated_burette.csv, read_next_morning: true, burette_levels: true}
  - files: lake/simulated_logger.csv
    interval_label: start
    utc_offset: 0
    bridge_share: 0.1
    columns: {ghi: {name: pyranometer, unit: W/m2, running_total: false}}
  - {files: lake/simulated_satellite.csv, dataset: gridded}
  - {files: "**/*.txt~", ignore: true}
"""
DAY = pd.Timedelta(days=1)
SOLAR_NOON_UTC = 9.55  # at 36.8° E


def table(header, row, ghi):
    return header + "\n" + "".join(row(day, value) + "\n" for day, value in ghi.items())


def day_after(ghi, days=1):
    return ghi.index[-1] + days * DAY


def office(ghi, title="SIMULATED office record"):
    def row(day, value, flag=""):
        return f"lake,Lake (simulated),-1.4,36.8,1700,{day:%m/%d/%Y},{100 * value:.0f},{flag},251"

    text = table(f"{title}\nSTN_NO,STN_NAME,LAT,LON,HEIGHT,OBS_DAY,GLOB,GLOB_Q,TX10", row, ghi)
    return f"{text}{row(day_after(ghi), 20, 'E')}\n{row(day_after(ghi, 2), 77.7)}\n"


def wide(ghi):
    text = table(
        "SIMULATED\n,lake,lake\n観測日,日射,日射\n,,品質", lambda day, value: f"{day:%Y/%m/%d},{value}),8", ghi
    )
    return f"{text}{day_after(ghi):%Y/%m/%d},77.7],8\n{day_after(ghi, 2):%Y/%m/%d},77.7,1\n".encode("cp932")


def headless(ghi):
    text = table("SIMULATED\nsite lake -1.4 36.8 1700", lambda day, value: f"1 {day:%Y %j} {1000 * value:.0f}", ghi)
    return f"{text}-9 {day_after(ghi):%Y %j} 2\n1 {day_after(ghi):%Y %j} 77700\n"


def aligned(ghi, title="SIMULATED"):
    def row(day, value):
        return f"{day:%y%j}{'1.5' if day.day % 2 else '':>6}{value:7.1f} ! checked"

    return table(f"{title}\nYYDDD   WET  SOLAR", row, ghi)


def irradiance(value, steps):
    """One day's means in W/m², for equal steps from midnight UTC: half a sine wave that holds `value`."""
    from_noon = (np.arange(steps) + 0.5) * 24 / steps - SOLAR_NOON_UTC
    shape = np.cos(from_noon * np.pi / 12).clip(0)
    return shape / shape.mean() * value * 1e6 / 86400


def totals(ghi):
    def rows(day, value):
        sums = enumerate(irradiance(value, 24).cumsum(), 1)
        return "\n".join(f"{day:%Y,%m,%d},{hour},9,{total:.1f},0" for hour, total in sums)

    return table("SIMULATED\nYR,MN,DY,HR,QC,CUMUL,QC", rows, ghi)


def logger(ghi):
    """Ten-minute means, with half an hour missing from the first morning."""
    times = pd.date_range(ghi.index[0], periods=144 * len(ghi), freq="10min", name="timestamp")
    means = pd.Series(np.concatenate([irradiance(value, 144) for value in ghi]), times, name="pyranometer")
    return means.drop(times[42:45]).round(1).to_csv()


def plain(ghi, header="date,ghi_mj", date="%Y-%m-%d", factor=1):
    return table(header, lambda day, value: f"{day:{date}},{value * factor:.6g}", ghi)


def loose(ghi):
    text = table("День;Солнце", lambda day, value: f"{day:%d%m%Y};{value / 2:.3f}".replace(".", ","), ghi)
    return f"{text}{day_after(ghi):%d%m%Y};77,7\n".encode("cp1251")


def sheet(ghi):
    months = ",".join(pd.date_range("2002-01-01", periods=12, freq="MS").strftime("%b"))

    def row(day, value):
        return ",".join([str(day.day), *(str(value) if month == day.month else "" for month in range(1, 13))])

    return table(f"SIMULATED\nYear: {ghi.index[0].year}\nDay,{months}", row, ghi)


def months(ghi):
    cells = [*map(str, ghi), *[""] * (31 - len(ghi))]
    return f"Year,Month,{','.join(map(str, range(1, 32)))}\n{ghi.index[0]:%Y,%m},{','.join(cells)}\n"


def burette(ghi):
    """Levels, each read on the morning after its day."""
    levels = ((ghi / 0.042791 - 110) / 24).cumsum().shift(freq=DAY)
    return plain(pd.concat([pd.Series({ghi.index[0]: 0.0}), levels]), "date,distillate_ml")


# By path: the first day, the number of days, and the layout.
OBSERVED = {
    "lake/simulated_office.csv": ("2002-01-01", 8, office),
    "lake/simulated_forced.csv": ("2002-02-01", 8, lambda ghi: office(ghi, "SIMULATED, with no title to know it by")),
    "simulated_wide.csv": ("2002-03-01", 8, wide),
    "simulated_headless.txt": ("2002-04-01", 8, headless),
    "lake/simulated_aligned.txt": ("2002-05-01", 8, aligned),
    "lake/simulated_totals.csv": ("2002-05-20", 3, totals),
    "lake/simulated_names.csv": ("2002-06-01", 8, lambda ghi: plain(ghi, "date,RG_TOT", factor=1000)),
    "simulated_loose.csv": ("2002-07-01", 8, loose),
    "lake/simulated_ambiguous.csv": ("2002-08-01", 8, lambda ghi: plain(ghi, date="%m/%d/%Y")),
    "lake/simulated_sheet.csv": ("2002-09-01", 30, sheet),
    "lake/simulated_months.csv": ("2002-10-01", 31, months),
    "lake/simulated_burette.csv": ("2002-11-01", 8, burette),
    "lake/simulated_logger.csv": ("2002-12-01", 3, logger),
    "lake/simulated_recent.csv": ("2002-12-24", 8, plain),
}
NOT_OBSERVED = {
    "lake/simulated_outranked.csv": ("2002-08-01", 8, lambda ghi: plain(ghi, factor=0.5)),
    "lake/simulated_model.csv": ("2002-01-15", 8, lambda ghi: plain(ghi, "VALID,SSRD", factor=1 / 3.6)),
    "lake/simulated_interpolated.txt": ("2002-02-15", 8, lambda ghi: aligned(ghi, "SIMULATED, interpolated")),
    "lake/simulated_satellite.csv": ("2002-03-15", 8, plain),
    "lake/simulated_backup.txt~": ("2002-04-15", 8, plain),
}
