"""Wiring of ports, routes and the scheduler."""
