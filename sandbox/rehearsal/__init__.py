"""Qualification rehearsals: a checklist, ticked off from what the sandbox has seen."""
