"""An attempt at a step. One with no flaw is the step's evidence, and any other a near miss."""

from dataclasses import dataclass, replace
from datetime import datetime

from sandbox.ercot.gateway.sighting import Sighting
from sandbox.rehearsal.observations import Observations


@dataclass(frozen=True, slots=True)
class Attempt:
    # "create BidSet", which a flaw continues: "was not signed".
    subject: str
    # Likewise, for when it has no flaw: "was ACCEPTED".
    success: str
    at: str
    flaws: tuple[str, ...] = ()
    exchange: int | None = None
    notification: int | None = None
    mrid: str | None = None
    # Set if nothing but the clock stands between it and its verdict.
    waits_until: datetime | None = None
    by_another: bool = False

    def but(self, *flaws: str) -> "Attempt":
        return replace(self, flaws=(*self.flaws, *flaws), waits_until=None) if flaws else self

    def waiting(self, flaw: str, until: datetime) -> "Attempt":
        return replace(self.but(flaw), waits_until=None if self.flaws else until)

    @property
    def text(self) -> str:
        references = {"exchange": self.exchange, "notification": self.notification}
        where = ", ".join(f"{name} {number}" for name, number in references.items() if number)
        return f"{self.subject} ({where}) {', and '.join(self.flaws) or self.success}"

    def as_json(self) -> dict[str, object]:
        return {
            "text": self.text,
            "at": self.at,
            "exchange": self.exchange,
            "notification": self.notification,
            "mrid": self.mrid,
        }


def as_sent(seen: Observations, sighting: Sighting, subject: str, success: str) -> Attempt:
    """With the flaws in who sent a request, and how. What became of it is the caller's to add."""
    sender, own = sighting.participant, seen.rehearsal.participant
    by_another = sender not in (own, "")
    flaws = [f"was sent by {sender}, not {own}"] if by_another else []
    flaws += sighting.flaws
    if not sighting.flaws and (validation := seen.validations.get(sighting.exchange)):
        flaws += [f"was validated under {each}" for each in validation.laxities]
    return Attempt(
        subject, success, sighting.at, tuple(flaws), sighting.exchange, by_another=by_another
    )


def as_answered(seen: Observations, sighting: Sighting, success: str) -> Attempt:
    """For a request that succeeds or fails as a whole."""
    subject = f"{sighting.verb} {sighting.noun}".strip() or "A request"
    attempt = as_sent(seen, sighting, subject, success)
    return attempt if sighting.refusal is None else attempt.but(f"was refused: {sighting.refusal}")
