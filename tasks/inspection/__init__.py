"""Showing how files would be read, and drafting stations from them, with no run."""
