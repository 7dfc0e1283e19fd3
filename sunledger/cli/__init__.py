"""The command line."""

from sunledger.cli.application import app, main

__all__ = ["app", "main"]
