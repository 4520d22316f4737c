"""Reads ERCOT's own price reports, so that a real day can be pinned."""
