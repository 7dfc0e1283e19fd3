"""One table, written in every form that people save."""

import csv
import datetime
import gzip
import io
import random
from dataclasses import dataclass

import openpyxl
import pandas as pd
import xlwt

DATES = {
    "iso": lambda d: [f"{d}"],
    "iso with a clock": lambda d: [f"{d}T00:00:00"],
    "slashes": lambda d: [f"{d:%Y/%m/%d}"],
    "day first": lambda d: [f"{d:%d/%m/%Y}"],
    "day first with dots": lambda d: [f"{d.day}.{d.month}.{d.year}"],
    "month first": lambda d: [f"{d.month}/{d.day}/{d.year}"],
    "two-digit year": lambda d: [f"{d:%d/%m/%y}"],
    "month name": lambda d: [f"{d.day} {d:%B %Y}"],
    "short month name": lambda d: [f"{d:%d-%b-%y}"],
    "month name first": lambda d: [f"{d:%b} {d.day}, {d.year}"],
    "compact": lambda d: [f"{d:%Y%m%d}"],
    "serial": lambda d: [str((d - datetime.date(1899, 12, 30)).days)],
    "split": lambda d: [str(d.year), str(d.month), str(d.day)],
    "split with names": lambda d: [str(d.year), f"{d:%b}", str(d.day)],
}
CHOICES = {
    "container": ["text", "gzip", "xlsx", "xls", "ods"],
    "encoding": ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "latin-1", "cp850"],
    "newline": ["\n", "\r\n", "\r"],
    "delimiter": [",", ";", "\t", "|", "aligned"],
    "decimal": [".", ","],
    "thousands": [False, True],
    "dates": list(DATES),
    "headings": ["standard", "plain", "second row"],
    "case": [str, str.upper, str.lower],
    "missing": ["", "-99", "-999", "-9999", "NA", "NAN", "M", "-"],
    **{
        name: [False, True]
        for name in ("sep_line", "quoted", "spaces", "title", "repeat", "blanks", "footer", "shuffled")
    },
}
HEADINGS = {
    "standard": ["ghi_mj", "counts", "tmax_c", "precip_mm"],
    "plain": ["Global radiation (MJ/m²)", "Counts", "Température max (°C)", "Rainfall (mm)"],
    "second row": ["Radiation", "Counts", "Tmax", "Rain"],
}
_XLS_FORMATS = {
    kind: xlwt.easyxf(num_format_str=form)
    for kind, form in ((datetime.date, "YYYY-MM-DD"), (datetime.datetime, "YYYY-MM-DD hh:mm"), (datetime.time, "hh:mm"))
}
VARIABLES = ("ghi", "counts", "tmax", "precip")


@dataclass
class Table:
    start: datetime.date
    rows: list  # of values for VARIABLES; None is missing

    @property
    def dates(self):
        return [self.start + datetime.timedelta(n) for n in range(len(self.rows))]

    def expected(self, variable):
        at = VARIABLES.index(variable)
        return {str(date): row[at] for date, row in zip(self.dates, self.rows, strict=True) if row[at] is not None}


def write(table, **chosen):
    form = {name: options[0] for name, options in CHOICES.items()} | chosen
    book = form["container"] not in ("text", "gzip")

    def cell(value):
        if value is None or book:
            return form["missing"] if value is None else value
        text = f"{value:,}" if form["thousands"] else str(value)
        return text.translate(str.maketrans(".,", ",.")) if form["decimal"] == "," else text

    real_dates = book and form["dates"] == "iso"
    body = [
        [*([date] if real_dates else DATES[form["dates"]](date)), *map(cell, row)]
        for date, row in zip(table.dates, table.rows, strict=True)
    ]
    if form["shuffled"]:
        random.Random(0).shuffle(body)
    keys = ["Year", "Month", "Day"] if form["dates"].startswith("split") else ["Date"]
    head = [[form["case"](name) for name in keys + HEADINGS[form["headings"]]]]
    if form["headings"] == "second row":
        head.append([*[""] * len(keys), "MJ/m2", "counts", "°C", "mm"])
    body[5:5] = head * form["repeat"] + [[], [""] * len(head[0])] * form["blanks"]
    title = [["Observatoire de Néri: daily record"], []] * form["title"]
    footer = [["Total", *[""] * (len(keys) - 1), *map(cell, (400.5, 90000, 300.5, 12.5))], [], ["Checked in 2004"]]
    rows = title + head + body + footer * form["footer"]
    if book:
        return workbook({"Sheet1": rows}, form["container"])
    data = _text(rows, form, len(head[0])).encode(form["encoding"])
    return gzip.compress(data) if form["container"] == "gzip" else data


def _text(rows, form, width):
    if form["delimiter"] == "aligned":
        lines = ["".join(cell.rjust(28) for cell in row) if len(row) == width else "".join(row) for row in rows]
        return form["newline"].join([*lines, ""])
    out = io.StringIO(newline="")
    out.write(f"sep={form['delimiter']}{form['newline']}" * form["sep_line"])
    quoting = csv.QUOTE_ALL if form["quoted"] else csv.QUOTE_MINIMAL
    writer = csv.writer(out, delimiter=form["delimiter"], lineterminator=form["newline"], quoting=quoting)
    writer.writerows([f" {cell} " if form["spaces"] else cell for cell in row] for row in rows)
    return out.getvalue()


def workbook(sheets, kind="xlsx"):
    out = io.BytesIO()
    if kind == "ods":
        with pd.ExcelWriter(out, engine="odf") as writer:
            for name, rows in sheets.items():
                pd.DataFrame([dict(enumerate(row)) for row in rows], dtype=object).to_excel(
                    writer, sheet_name=name, header=False, index=False
                )
        return out.getvalue()
    book = xlwt.Workbook() if kind == "xls" else openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name) if kind == "xls" else book.create_sheet(name)
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                if kind == "xlsx":
                    sheet.cell(r + 1, c + 1, value)
                else:
                    form = _XLS_FORMATS.get(type(value))
                    sheet.write(r, c, value, *([form] if form else []))
    book.save(out)
    return out.getvalue()


STAMPS = {  # headings, and the cells of an instant on a clock two hours ahead of UTC
    "iso": (["Timestamp"], lambda t: [f"{t:%Y-%m-%d %H:%M}"]),
    "native": (["Timestamp"], lambda t: [t]),
    "offset": (["Timestamp"], lambda t: [f"{t:%Y-%m-%dT%H:%M:%S}+02:00"]),
    "named zone": (["Timestamp"], lambda t: [f"{t:%Y-%m-%d %H:%M} EET"]),
    "summer time": (["Timestamp"], lambda t: [f"{t + HOUR * (t.day % 2):%Y-%m-%d %H:%M} {['EET', 'EEST'][t.day % 2]}"]),
    "zone in heading": (["Timestamp (UTC)"], lambda t: [f"{t - 2 * HOUR:%Y-%m-%d %H:%M}"]),
    "unix": (["dateTime"], lambda t: [int((t - 2 * HOUR).replace(tzinfo=datetime.UTC).timestamp())]),
    "fourteen digits": (["Date"], lambda t: [f"{t:%Y%m%d%H%M%S}"]),
    "apart": (["Date", "Time"], lambda t: [t.date(), t.time()]),
    "hour ending": (
        ["Date", "Hour ending"],
        lambda t: [(t - HOUR / 60).date(), f"{t:%H:%M}".replace("00:00", "24:00")],
    ),
    "hhmm in utc": (["Date", "Hora UTC"], lambda t: [(t - 2 * HOUR).date(), f"{t - 2 * HOUR:%H%M} UTC"]),
    "point": (["Date", "Time"], lambda t: [t.date(), float(f"{t:%H.%M}")]),
    "decimal hours": (["Date", "Hour"], lambda t: [t.date(), round(t.hour + t.minute / 60, 4)]),
    "day's fraction": (["Date", "Time"], lambda t: [t.date(), round((60 * t.hour + t.minute) / 1440, 6)]),
    "range": (["Date", "Time"], lambda t: [(t - HOUR / 6).date(), f"{t - HOUR / 6:%H:%M}-{t:%H:%M}"]),
    "hhmmss": (["Date", "Time"], lambda t: [t.date(), int(f"{t:%H%M%S}")]),
    "zone column": (["Timestamp", "Time zone"], lambda t: [t - 2 * HOUR, "UTC"]),
    "two clocks": (["Date", "UTC", "Time"], lambda t: [t.date(), (t - 2 * HOUR).time(), t.time()]),
    "twelve hours": (["Date", "Time"], lambda t: [t.date(), f"{t:%I:%M %p}"]),
    "unknown heading": (["Date", "Saa"], lambda t: [t.date(), f"{t:%H:%M}"]),
    "split": (["Year", "DOY", "Hour", "Minute"], lambda t: [t.year, t.timetuple().tm_yday, t.hour, t.minute]),
}
HOUR = datetime.timedelta(hours=1)


def write_samples(samples, stamps, container="text", delimiter=","):
    """{instant: W/m²} as a table."""
    headings, cells = STAMPS[stamps]
    rows = [[*headings, "Global radiation (W/m²)"], *([*cells(time), watts] for time, watts in samples.items())]
    if container != "text":
        return workbook({"Sheet1": rows}, container)
    out = io.StringIO(newline="")
    csv.writer(out, delimiter=delimiter).writerows(rows)
    return out.getvalue().encode()
