"""What ERCOT puts on a world's agenda. Validation ranks before the closes, and so is drained."""

from typing import Final

from sandbox.world.agenda import EventKind

# The PENDING bids came before any that is validated at 07:00, and so have first call on credit.
PHASE_2: Final = EventKind("phase_2", 0)
VALIDATION: Final = EventKind("validation", 10)
DAM_CLOSE: Final = EventKind("dam_close", 20)
DAM_RESULTS: Final = EventKind("dam_results", 30)
REAL_TIME_CAP: Final = EventKind("real_time_cap", 40)
TRADE_CLOSE: Final = EventKind("trade_close", 50)
TRADE_REMINDER: Final = EventKind("trade_reminder", 60)
