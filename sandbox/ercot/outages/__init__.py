"""The Outage Scheduler: planned and forced outages of resources and lines."""
