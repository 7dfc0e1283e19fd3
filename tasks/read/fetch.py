"""Downloading NASA POWER for one station, into a file a decade, so that an update rewrites little."""

import datetime
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import Any

import httpx
import numpy as np
import pandas as pd
from socksio import SOCKSError

from sunledger.models.arrays import make_dates
from sunledger.models.config import Fetch, Source, Station
from sunledger.models.config.sites import ONE_DAY
from sunledger.models.errors import RefusedError, SunledgerError
from sunledger.tasks.read import parse
from sunledger.tasks.store import disk
from sunledger.tasks.store.workspace import Workspace

REVISED_DAYS = 215  # final radiation can take six months to replace the provisional; one more is a margin
FIRST_RADIATION = pd.Timestamp(Fetch().start)  # earlier days are blank for good
MAX_RETRY_AFTER_S = 300
_ENDPOINT = "/api/temporal/daily/point"
_PARAMETERS = {
    "ghi_mj": ("ALLSKY_SFC_SW_DWN", "All Sky Surface Shortwave Downward Irradiance (MJ/m^2/day)"),
    "tmax_c": ("T2M_MAX", "Temperature at 2 Meters Maximum (C)"),
    "tmin_c": ("T2M_MIN", "Temperature at 2 Meters Minimum (C)"),
    "precip_mm": ("PRECTOTCORR", "Precipitation Corrected (mm/day)"),
}
Span = tuple[datetime.date, datetime.date]


class BusyError(SunledgerError):
    """The service may well answer if asked again."""

    def __init__(self, message: str, wait_s: float = 0) -> None:
        super().__init__(message)
        self.wait_s = wait_s


def update(workspace: Workspace, station: Station, settings: Fetch, today: datetime.date) -> int:
    """Bring a station's files up to date. Returns how many days are new or revised."""
    folder = workspace.raw / disk.safe_name(station.id)
    files = sorted(folder.glob("nasa_power_[12][0-9][0-9]0s.csv"))
    files += sorted(folder.glob("nasa_power_[12][0-9][0-9]0s_site[0-9]*.csv"))
    before = pd.concat([_frame({}), *(_stored(file, station) for file in files)])
    days = before = before[~before.index.duplicated()]
    for start, end in wanted(before, settings.start, today):
        moves = [move.date for move in station.moves if start < move.date <= end]
        for span in zip([start, *moves], [*(day - ONE_DAY for day in moves), end], strict=True):
            days = _download(station.at(span[0]), settings, span).combine_first(days)  # a value outranks a blank
    written = set()
    dates = pd.DatetimeIndex(days.index)
    numbers = station.site_numbers(dates.to_numpy("M8[D]"))
    for (decade, n), rows in days.groupby([dates.year // 10 * 10, numbers]):  # oldest first, so a crash leaves no hole
        file = folder / f"nasa_power_{decade}s{f'_site{int(str(n)) + 1}' if n else ''}.csv"
        content = _as_csv(station.at(rows.index[0].date()), rows)
        written.add(file)
        if not file.exists() or file.read_bytes() != content:
            disk.write_whole(file, content)
    for file in set(files) - written:  # fetched for the station's former position
        file.unlink()
    return int((days.round(6).fillna(-999) != before.reindex(days.index).round(6).fillna(-999)).any(axis=1).sum())


def wanted(stored: pd.DataFrame, start: datetime.date, today: datetime.date) -> list[Span]:
    """The days not yet stored, those with a blank, and those that were still provisional when they were stored."""
    days = pd.date_range(start, today)
    needed = days[~days.isin(_settled(stored))].to_series()
    runs = needed.groupby((needed.diff() > pd.Timedelta(days=366)).cumsum())
    return [(run.iloc[0].date(), run.iloc[-1].date()) for _, run in runs]


def _settled(stored: pd.DataFrame) -> pd.DatetimeIndex:
    dates, last = pd.DatetimeIndex(stored.index), stored.ghi_mj.last_valid_index()
    if not isinstance(last, pd.Timestamp):
        return dates[:0]
    blank = stored.dropna(axis="columns", how="all").isna()  # a variable that is never served has no gaps
    blank.loc[dates < FIRST_RADIATION, "ghi_mj"] = False
    final = dates <= last - pd.Timedelta(days=REVISED_DAYS)
    return dates[final & ~blank.any(axis="columns").to_numpy()]


def _download(station: Station, settings: Fetch, span: Span) -> pd.DataFrame:
    query = {
        "parameters": ",".join(name for name, _ in _PARAMETERS.values()),
        "community": "AG",
        "latitude": str(station.latitude),
        "longitude": str(station.longitude),
        "start": f"{span[0]:%Y%m%d}",
        "end": f"{span[1]:%Y%m%d}",
        "format": "JSON",  # a cut-off answer cannot pass for a whole one, as CSV could
        "time-standard": "LST",
    }
    url = settings.base_url.rstrip("/").removesuffix(_ENDPOINT).removesuffix("/api") + _ENDPOINT
    try:
        answer = httpx.get(url, params=query, timeout=settings.timeout_s, follow_redirects=True)
    except (httpx.ProxyError, SOCKSError) as error:
        raise BusyError(f"the proxy did not pass the request on ({error}). Check the proxy setting.") from None
    except httpx.TransportError as error:
        raise BusyError(
            f"{url} did not answer ({type(error).__name__}: {error}). Check the connection and any proxy."
        ) from None
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise SunledgerError(f"{url} cannot be asked ({error}). Check fetch.base_url.") from None
    if answer.status_code == 429 or answer.status_code >= 500:
        message = f"NASA POWER is busy or down (HTTP {answer.status_code}). Try again later."
        raise BusyError(message, min(_asked_wait_s(answer.headers), MAX_RETRY_AFTER_S))
    if answer.status_code != 200:
        raise SunledgerError(f"NASA POWER refused the request (HTTP {answer.status_code}): {_own_words(answer)}")
    try:
        references = parse(url, answer.content, Source()).references
    except RefusedError as refusal:
        raise BusyError(f"the answer was not saved: {refusal}") from None
    if [(r.dataset, r.grain) for r in references] not in ([], [("nasa_power", "daily")]):
        raise SunledgerError("the answer is not NASA POWER daily data, and was not saved. Check fetch.base_url.")
    return _frame(references[0].columns if references else {})


def _asked_wait_s(headers: httpx.Headers) -> float:
    """Retry-After is seconds or a date. A date is set against the service's own clock, since ours may be wrong."""
    asked = headers.get("Retry-After", "").strip()
    if asked.isdecimal():
        return float(asked)
    until = _http_date(asked)
    now = _http_date(headers.get("Date", "")) or datetime.datetime.now(datetime.UTC)
    return max((until - now).total_seconds(), 0) if until else 0


def _http_date(text: str) -> datetime.datetime | None:
    try:
        moment = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=datetime.UTC)


def _own_words(answer: httpx.Response) -> str:
    try:
        said = answer.json().get("messages") or answer.json().get("detail") or answer.text
    except (ValueError, AttributeError):
        said = answer.text
    parts = said if isinstance(said, list) else [said]
    return " ".join(str(part.get("msg", part) if isinstance(part, dict) else part) for part in parts)[:600]


def _frame(columns: dict[str, Any]) -> pd.DataFrame:
    dates = make_dates(*(columns.get(name, []) for name in ("year", "month", "day")))
    return pd.DataFrame(columns, pd.DatetimeIndex(dates)).reindex(columns=list(_PARAMETERS)).astype(float)


def _stored(file: Path, station: Station) -> pd.DataFrame:
    """A file's days. Those that are damaged, or for another position than the day's, are fetched again."""
    try:
        references = parse(file.name, file.read_bytes(), Source()).references
    except RefusedError:
        references = []
    if not references:
        return _frame({})
    days, site = _frame(references[0].columns), references[0].site
    north, east, _ = station.on(days.index.to_numpy("M8[D]"))
    return days.loc[np.broadcast_to(abs(site.latitude - north) + abs(site.longitude - east) < 1e-4, len(days))]


def _as_csv(station: Station, days: pd.DataFrame) -> bytes:
    header = [
        "-BEGIN HEADER-",
        "NASA/POWER Daily Data in LST, as gathered by `sunledger fetch`",
        f"Sunledger station: {' '.join(station.id.split())}",
        f"Location: Latitude {station.latitude:.5f}   Longitude {station.longitude:.5f}",
        "The value for missing source data: -999",
        "Parameter(s):",
        *(f"{name:<20} {meaning}" for name, meaning in _PARAMETERS.values()),
        "-END HEADER-",
        ",".join(["YEAR,MO,DY", *(name for name, _ in _PARAMETERS.values())]),
    ]
    dates = pd.DatetimeIndex(days.index)
    rows = days.set_index([dates.year, dates.month, dates.day])[list(_PARAMETERS)]
    return "\n".join(
        [*header, rows.to_csv(header=False, na_rep="-999", float_format="%.6g", lineterminator="\n")]
    ).encode()
