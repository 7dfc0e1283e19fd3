"""Small tables that sit beside the configuration, such as a list of stations. `layouts.py` describes each."""

from sunledger.tasks.read.sidecar.layouts import LAYOUTS
from sunledger.tasks.read.sidecar.table import has_header, read_sidecar

__all__ = ["LAYOUTS", "has_header", "read_sidecar"]
