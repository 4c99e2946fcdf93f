"""The drivers: when they come and go, where each one is, and the trips under way."""
