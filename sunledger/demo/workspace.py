"""The demo workspace. It is made on the spot and needs no network."""

import calendar
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path

from sunledger.demo.logger import simulated_logger
from sunledger.demo.registers import simulated_registers
from sunledger.models.config import Config
from sunledger.models.errors import ConfigError
from sunledger.tasks.configuration.loading import load_config, parse_config
from sunledger.tasks.store import archive, disk
from sunledger.tasks.store.workspace import Workspace

PAPER_TABLES = {  # mean kWh/m² a day, January to December
    "kuwait": (
        "Table 5 of Al-Enezi, Sykulski and Ahmed (2011)",
        (3.89, 4.96, 6.09, 6.91, 7.80, 8.16, 7.76, 7.29, 6.28, 5.05, 3.82, 3.26),
    ),
    "bahrain": (
        "Table III of the Bahrain efficiency paper",
        (3.85, 4.83, 5.47, 6.54, 7.55, 8.21, 7.78, 7.48, 6.85, 5.74, 4.50, 3.59),
    ),
}

SHOWN = {
    "Mean radiation, kWh/m² a day": """
        SELECT name, dataset, round(mean_kwh, 2) AS year,
               round(max(ghi_kwh), 2) AS best, arg_max(month, ghi_kwh) AS best_month,
               round(min(ghi_kwh), 2) AS worst, arg_min(month, ghi_kwh) AS worst_month, round(avg(kt), 2) AS clearness
        FROM climatology JOIN stations USING (station_id) WHERE dataset = mean_dataset GROUP BY ALL ORDER BY ALL""",
    "Some rejected readings, and what took their place": """
        SELECT name, date, round(ghi_observed_mj, 1) AS read_mj, qc_flags, round(ghi_mj, 1) AS ghi_mj,
               source_file, source_line
        FROM daily JOIN stations USING (station_id) WHERE qc = 'rejected'
        QUALIFY row_number() OVER (PARTITION BY name ORDER BY date) <= 2 ORDER BY ALL""",
    "PV systems": """
        SELECT name, system, tilt, best_tilt, round(poa_kwh)::INT AS poa_kwh, round(kwh_per_kwp)::INT AS kwh_per_kwp
        FROM pv_summary JOIN stations USING (station_id) ORDER BY ALL""",
}


def lay(workspace: Workspace) -> None:
    """Write the demo's inputs, but never among someone's own records."""
    settings = (files("sunledger.demo") / "sunledger.yaml").read_bytes()
    inputs = {workspace.raw / path: data for path, data in _inputs(parse_config(settings, workspace)).items()}
    ours = workspace.config_file.is_file() and workspace.config_file.read_bytes().startswith(settings[:21])
    starter = (files("sunledger") / "starter.yaml").read_bytes()
    foreign = [path for path in archive.walk(workspace.raw) if not ours or path not in inputs]
    if not ours:
        foreign += [release.folder for release in workspace.releases()]
        foreign += [path for path in [workspace.config_file] if path.exists() and path.read_bytes() != starter]
    if foreign:
        raise ConfigError(
            f"this workspace holds other records, such as {foreign[0]}. Try `sunledger demo --workspace demo`."
        )
    if not ours:
        disk.write_whole(workspace.config_file, settings)
    listed = {station.id for station in load_config(workspace).stations}
    for path, data in inputs.items():
        if not path.exists() and path.parent.name in listed:  # a second run keeps the user's experiments
            disk.write_whole(path, data)


def _inputs(config: Config) -> dict[str, bytes]:
    stations = {station.id: station for station in config.stations}
    texts = simulated_registers(stations) | {"tunis/simulated_logger.csv": simulated_logger(stations["tunis"])}
    for key, (credit, values) in PAPER_TABLES.items():
        place = f"Lat {stations[key].latitude} Lon {stations[key].longitude}"
        texts[f"{key}/paper_table.txt"] = (
            f"From {credit}, laid out as a NASA SSE table\n"
            "Monthly Averaged Insolation Incident On A Horizontal Surface (kWh/m2/day)\n"
            f"{place} {' '.join(calendar.month_abbr[1:])}\n22-year Average {' '.join(f'{v:.2f}' for v in values)}\n"
        )
    pvlib = find_spec("pvlib")
    assert pvlib and pvlib.origin
    typical_year = (Path(pvlib.origin).parent / "data" / "723170TYA.CSV").read_bytes()
    return {path: text.encode() for path, text in texts.items()} | {"greensboro/723170TYA.CSV": typical_year}
