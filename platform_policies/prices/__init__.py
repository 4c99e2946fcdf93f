"""The built-in `prices`: a multiplier of the fare for each zone."""
