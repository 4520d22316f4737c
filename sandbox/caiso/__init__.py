"""CAISO's CMRI, and the market that it reports on."""
