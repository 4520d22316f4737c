"""Sends generated calls to the control API with schemathesis. `.ci/schemathesis` runs it."""
