"""Resource parameters: ramp rates, operating times and state of charge."""
