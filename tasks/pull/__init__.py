"""Bringing the data of an office's databases and servers into data/raw/, as plain files."""
