"""Limits on input, far above real use. Past them a file is refused before it can exhaust the machine."""

MAX_UNPACKED_BYTES = 512 * 2**20
MAX_LINE_CHARS = 100_000
MAX_SHEET_CELLS = 20_000_000
MAX_PROBLEMS = 10_000  # listed for one cause in one column; the rest are counted
MORE_ROWS = "{:,} more rows from here on have the same problem."
MAX_ROWS = 12_000_000  # lines in one file: 22 years of one-minute rows
MAX_PACKING = 100  # a logger's text shrinks up to 20 times in gzip; only rows repeated over and over shrink more
ALWAYS_UNPACKED_BYTES = 32 * 2**20  # so little is unpacked however much it shrank
