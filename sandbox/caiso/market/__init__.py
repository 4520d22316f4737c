"""The California market: mitigation, day-ahead, RUC, hour-ahead and five-minute dispatch."""
