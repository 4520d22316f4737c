"""The day-ahead market: from standing bids to awards and prices."""
