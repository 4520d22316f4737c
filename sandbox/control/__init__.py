"""The JSON control API: all that a test does to a world from outside the market."""
