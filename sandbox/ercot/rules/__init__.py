"""Market rules. Each is a pure function of a bid and the market that it meets."""
