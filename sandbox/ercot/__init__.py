"""ERCOT's External Web Services."""
