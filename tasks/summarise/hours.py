"""The table `hourly`: a logger's hours, brought to the day's best values."""

from dataclasses import dataclass

import numpy as np

from sunledger.models.arrays import Array, Coded, align, or_zero, ratio
from sunledger.models.data import schema
from sunledger.models.data.logged import BITS, MJ_PER_WATT_HOUR, MOST_LOST, Logged, names_of
from sunledger.models.data.record import Record
from sunledger.models.data.rows import Column, Rows
from sunledger.models.samples import separation
from sunledger.models.samples.grid import Sky, share_of_day, sky_of

UNCHANGED = 0.002  # an hour that is scaled by less is as it was read
MOST_STRETCH = 3  # estimated hours take up what a day lacks, unless they would have to grow by more
WHOLE_DAY_FAULTS = np.uint16(BITS["clock"] | BITS["night_offset"])  # these leave an hour measured
OBSERVED, ADJUSTED, MANUAL = map(schema.ORIGINS.index, ("observed", "adjusted", "manual"))


@dataclass(frozen=True)
class Hours:
    """The logged days of a record. The arrays have a row for each, and a column for each hour."""

    logged: Logged
    sky: Sky
    ghi: Array  # adding up to the day's best value
    origin: Array  # positions in schema.ORIGINS
    known_dhi: Array  # measured, or from the measured beam; NaN elsewhere
    modelled_dhi: Array

    @property
    def dhi(self) -> Array:
        return np.where(np.isnan(self.known_dhi), self.modelled_dhi, self.known_dhi)

    def sampled_diffuse_mj(self, record: Record) -> Array:
        """For each of the record's days, where most of its energy came in hours of known diffuse."""
        enough = share_of_day(np.isnan(self.known_dhi), or_zero(self.ghi)) <= MOST_LOST
        return self._daily(record, self.dhi, enough & ~np.isnan(self.known_dhi).all(axis=1))

    def modelled_diffuse_mj(self, record: Record) -> Array:
        """Likewise from global alone, where its hours were mostly measured."""
        return self._daily(record, self.modelled_dhi, self.logged.lost <= MOST_LOST)

    def _daily(self, record: Record, watts: Array, days: Array) -> Array:
        return align(record.calendar.dates, self.logged.dates[days], watts[days].sum(axis=1) * MJ_PER_WATT_HOUR)


def of_days(record: Record, logged: Logged, ghi_mj: Array, origins: Array, rescaled: Array) -> Hours:
    """`ghi_mj` and `origins` are those of `daily`, and `rescaled` marks the days whose level was changed."""
    station, at = record.station, logged.dates.view(int) - record.first
    sky = sky_of(station, logged.dates, 1800 + 3600 * np.arange(24), 3600, (logged.utc_offset - station.zone) * 3600)
    unmeasured = ~(logged.total_mj > 0)[:, None] & (ghi_mj[at] > 0)[:, None]
    sunless = (sky.clear.sum(axis=1) == 0)[:, None]  # only twilight, which has no shape to go by
    shape = np.where(unmeasured, sky.clear + sunless, or_zero(logged.ghi)).astype(float)
    estimated = unmeasured | (logged.ghi_faults & ~WHOLE_DAY_FAULTS > 0)
    factor = _factors(shape, estimated & ~rescaled[at, None], ghi_mj[at] / MJ_PER_WATT_HOUR)
    ghi = shape * factor

    of_day = origins[at, None]
    as_read = ~estimated & (logged.ghi_faults == 0) & (np.abs(factor - 1) < UNCHANGED) & (of_day != MANUAL)
    origin = np.where(as_read, OBSERVED, np.where(of_day == OBSERVED, ADJUSTED, of_day))
    known = np.where(np.isnan(logged.dhi), separation.diffuse_from(ghi, logged.dni, sky), np.minimum(logged.dhi, ghi))
    modelled = separation.diffuse_from(ghi, separation.dirint(ghi, logged.dates, logged.utc_offset, station), sky)
    return Hours(logged, sky, ghi, origin, known, modelled)


def hourly(record: Record, hours: Hours, dhi_mj: Array) -> Rows:
    """`dhi_mj` is that of `daily`."""
    logged, ghi, dhi = hours.logged, hours.ghi, hours.dhi
    wanted = dhi_mj[logged.dates.view(int) - record.first] / MJ_PER_WATT_HOUR
    modelled, beam = np.isnan(hours.known_dhi), ghi - dhi
    less_diffuse = dhi * _factors(dhi, modelled, wanted)
    less_beam = ghi - beam * _factors(beam, modelled, ghi.sum(axis=1) - wanted)
    dhi = np.clip(np.where((wanted < dhi.sum(axis=1))[:, None], less_diffuse, less_beam), 0, ghi)
    dni = np.where(np.isnan(logged.dni), separation.beam_from(ghi, dhi, hours.sky), logged.dni)

    kinds, flags = np.unique(logged.ghi_faults | logged.other_faults, return_inverse=True)
    columns: dict[str, Column] = {
        "date": np.repeat(logged.dates, 24),
        "hour": np.tile(np.arange(24, dtype=np.int32), len(logged)),
        "ghi_wm2": ghi.ravel(),
        "dhi_wm2": dhi.ravel(),
        "dni_wm2": dni.astype(float).ravel(),
        "origin": Coded(hours.origin.ravel(), schema.ORIGINS),
        "qc_flags": Coded(flags.ravel(), [names_of(bits) for bits in kinds.tolist()]),
        "dhi_method": _methods(logged.dhi, modelled, dhi),
        "dni_method": _methods(logged.dni, modelled, dni),
        "utc_offset": np.repeat(logged.utc_offset, 24),
    }
    return Rows.of(columns, station_id=record.station.id)


def _factors(values: Array, estimated: Array, totals: Array) -> Array:
    """For each hour, what brings its day to its total: the estimated hours alone if they can, and else all."""
    free, whole = (values * estimated).sum(axis=1), values.sum(axis=1)
    stretch = ratio(totals - (whole - free), free)
    can = ((stretch > -UNCHANGED) & (stretch <= MOST_STRETCH))[:, None]
    evenly = np.where(whole > 0, ratio(totals, whole), totals * 0 + 1)[:, None]
    return np.where(can, np.where(estimated, np.maximum(stretch, 0)[:, None], 1), evenly)


def _methods(measured: Array, modelled: Array, values: Array) -> Coded:
    codes = np.select([np.isnan(values), ~np.isnan(measured), ~modelled], [-1, 0, 1], 2)
    return Coded(codes.ravel(), schema.HOURLY_METHODS)
