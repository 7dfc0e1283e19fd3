"""Statistics on arrays, with no knowledge of stations or files."""
