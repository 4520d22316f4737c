"""All that follows the day-ahead market: RUC, the adjustment period and real-time dispatch."""
