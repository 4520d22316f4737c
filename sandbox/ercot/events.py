"""What ERCOT puts on a world's agenda. Validation ranks first, so a close finds it drained."""

from typing import Final

from sandbox.world.agenda import EventKind

VALIDATION: Final = EventKind("validation", 0)
PHASE_2: Final = EventKind("phase_2", 10)
DAM_CLOSE: Final = EventKind("dam_close", 20)
DAM_RESULTS: Final = EventKind("dam_results", 30)
REAL_TIME_CAP: Final = EventKind("real_time_cap", 40)
TRADE_CLOSE: Final = EventKind("trade_close", 50)
TRADE_REMINDER: Final = EventKind("trade_reminder", 60)
