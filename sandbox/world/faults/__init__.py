"""Faults on demand: what a user may ask to go wrong with requests and notifications."""
