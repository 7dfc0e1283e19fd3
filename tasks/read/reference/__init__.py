"""Readers of satellite and typical-year files."""
