"""A logger's samples, checked against the sun and mended."""
