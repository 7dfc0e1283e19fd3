"""The demo: simulated stations and published tables, made on the spot."""

from sunledger.demo.workspace import SHOWN, lay

__all__ = ["SHOWN", "lay"]
