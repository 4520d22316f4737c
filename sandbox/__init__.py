"""An emulator of ERCOT's External Web Services. Not affiliated with ERCOT or CAISO."""
