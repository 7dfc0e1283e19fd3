"""The suites that gate publication."""
