"""Our hourly yield beside NREL's PVWatts, and the cost of knowing only daily totals.

.tools/bin/uv pip install --python .venv nrel-pysam && .venv/bin/python benchmarks/pv.py
"""

from pathlib import Path

import pvlib
from PySAM import Pvwattsv8

from sunledger.models.config.pv_system import PvSystem
from sunledger.models.data.datasets import Dataset
from sunledger.tasks.assess import systems
from sunledger.tasks.release import estimate
from sunledger.tasks.store.workspace import Workspace

FILES = {"Greensboro": "723170TYA.CSV", "Miami": "12839.tm2", "Sand Point": "703165TY.csv"}


def pvwatts(path: Path, system: PvSystem) -> float:
    """One kW on an open rack, with our losses, albedo and inverter, and rows too far apart to shade."""
    model = Pvwattsv8.default("PVWattsNone")
    model.SolarResource.assign({"solar_resource_file": str(path), "use_wf_albedo": 0, "albedo": [system.albedo] * 12})
    design = {"system_capacity": 1, "array_type": 0, "module_type": 0, "gcr": 0.01, "inv_eff": 96}
    ours = {"tilt": system.tilt, "azimuth": system.azimuth, "dc_ac_ratio": system.dc_ac_ratio}
    model.SystemDesign.assign(design | ours | {"losses": system.pvwatts_loss_percent})
    model.execute()
    return float(model.Outputs.ac_annual)


def main() -> None:
    print("site        tilt  ours  PVWatts  difference  | plane from daily totals: global only, with diffuse")
    for name, file in FILES.items():
        path = Path(pvlib.__file__).parent / "data" / file
        subject = estimate.from_file(Workspace.at("."), path, {})
        station, (hourly,) = subject.station, subject.found
        for tilt in (10, round(station.latitude)):
            # PVWatts' standard module loses 0.37% a kelvin.
            system = PvSystem(name="test", tilt=tilt, azimuth=180, heat_loss_percent_per_k=0.37)
            daily = (Dataset("tmy", hourly.days.assign(dhi_mj=float("nan"))), Dataset("tmy", hourly.days))
            true, *spread = (
                systems.assess_system(station, system, one, [])["pv_summary"][0] for one in (hourly, *daily)
            )
            ours, theirs = true["kwh_per_kwp"], pvwatts(path, system)
            errors = "  ".join(f"{one['poa_kwh'] / true['poa_kwh'] - 1:+.1%}" for one in spread)
            print(f"{name:<11} {tilt:>4} {ours:>5.0f} {theirs:>8.0f} {ours / theirs - 1:>+11.1%}  | {errors}")


if __name__ == "__main__":
    main()
