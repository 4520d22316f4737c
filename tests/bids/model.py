"""A small market of the tests' own, written from the manual. It shares no code with the sandbox.

Time is in minutes from the trading day's midnight, and moves in steps of five.
"""

from dataclasses import dataclass

PHASE_2, DAY_AHEAD_CLOSE = -17 * 60, -14 * 60
CREDIT_LIMIT = 2_000
OFFERS, SIDES = ("OFFER1", "OFFER2"), ("QALPHA", "QBRAVO")


@dataclass(eq=False)
class Bid:
    """`name` is that of an offer, or of one side of the one capacity trade."""

    name: str
    hours: set
    mw: int
    valid: bool
    due: int


class Market:
    def __init__(self, now, delay):
        self.now, self.delay = now, delay
        self.waiting, self.pending = [], []
        self.standing = {name: {} for name in OFFERS + SIDES}

    def is_closed(self, name, hour):
        return self.now >= (DAY_AHEAD_CLOSE if name in OFFERS else (hour - 1) * 60)

    def submit(self, name, hours, mw):
        valid = mw > 0 and not any(self.is_closed(name, hour) for hour in hours)
        self.waiting.append(Bid(name, set(hours), mw, valid, self.now + self.delay))
        self._validate()

    def cancel(self, name, hours):
        held = self.view(name).keys() & set(hours)
        if not held:
            return "unknown"
        if any(self.is_closed(name, hour) for hour in held):
            return "ERRORS"
        for hour in held:
            self.standing[name].pop(hour, None)
        for bid in self.waiting:
            if bid.name == name:
                bid.hours -= held
        return "CANCELED"

    def advance(self, minutes):
        for _ in range(minutes // 5):
            self.now += 5
            if self.now == PHASE_2:  # Its bids were received before those that still wait.
                self._phase_two()
            self._validate()
            for side in SIDES:
                for hour in list(self.standing[side]):
                    if self.is_closed(side, hour) and not self._matched(hour):
                        del self.standing[side][hour]

    def view(self, name):
        """The status and MW of each hour."""
        shown = {hour: (self._status(name, hour), b.mw) for hour, b in self.standing[name].items()}
        for bid in self.waiting:
            if bid.name == name:
                shown |= dict.fromkeys(bid.hours, ("SUBMITTED", bid.mw))
        return shown

    def _status(self, name, hour):
        if name in OFFERS:
            return "PENDING" if self.now < PHASE_2 else "ACCEPTED"
        return "ACCEPTED" if self._matched(hour) else "UNCONFIRMED"

    def _matched(self, hour):
        ours, theirs = (self.standing[side].get(hour) for side in SIDES)
        return bool(ours and theirs) and ours.mw == theirs.mw

    def _validate(self):
        while self.waiting and self.waiting[0].due <= self.now:
            bid = self.waiting.pop(0)
            if not bid.valid:
                continue
            if bid.name in OFFERS and self.now >= PHASE_2:
                self._admit_on_credit(bid, bid.hours)
            else:
                self.standing[bid.name] |= dict.fromkeys(bid.hours, bid)
                self.pending += [bid] if bid.name in OFFERS else []

    def _phase_two(self):
        held = {
            bid: [hour for hour, holder in self.standing[bid.name].items() if holder is bid]
            for bid in self.pending
        }
        self.pending = []
        for bid, hours in held.items():
            for hour in hours:
                del self.standing[bid.name][hour]
        for bid, hours in held.items():
            self._admit_on_credit(bid, hours)

    def _admit_on_credit(self, bid, hours):
        after = {**self.standing, bid.name: self.standing[bid.name] | dict.fromkeys(hours, bid)}
        if sum(10 * each.mw for name in OFFERS for each in after[name].values()) <= CREDIT_LIMIT:
            self.standing = after
