"""The parts of `iso-sandbox rehearse`."""
