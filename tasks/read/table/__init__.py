"""Readers of station records."""
