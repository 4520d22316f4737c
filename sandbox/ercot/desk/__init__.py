"""Verbal instructions, disputes, reasons, and the recovery of notifications."""
