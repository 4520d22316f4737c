"""Price reports: listed by the service, downloaded as zips, and read back as pins."""
