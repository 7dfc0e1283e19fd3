"""The common period of a run's normals."""

from collections.abc import Mapping

from sunledger.models.config import Config
from sunledger.models.statistics.normals import Period, common_period
from sunledger.tasks.run.closing import Outline
from sunledger.tasks.run.survey import Survey


def normal_periods(config: Config, survey: Survey, outlines: Mapping[str, Outline]) -> dict[str, Period | None]:
    """For each station. Simulated records have a period of their own."""
    periods: dict[str, Period | None] = {}
    for simulated in (False, True):
        alike = {key: outlines[key] for key, one in survey.stations.items() if one.station.simulated == simulated}
        # Years finish as they close, satellite days included, so a new day moves the period no more than the line.
        line = config.closed_through or max((outline.latest_year for outline in alike.values()), default=0) - 1
        finished = ([year for year in outline.years if year <= line] for outline in alike.values())
        periods |= dict.fromkeys(alike, config.normal_period or common_period(finished))
    return periods
