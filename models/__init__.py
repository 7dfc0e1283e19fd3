"""Pure definitions: physics and statistics on arrays, the configuration, the table schemas."""
