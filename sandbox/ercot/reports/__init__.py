"""Price reports: listed by `get Reports`, and downloaded as zips."""
