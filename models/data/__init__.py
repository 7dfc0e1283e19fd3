"""The definitions of data: tables, flags, units, and the records that pass between stages."""
