"""A fault as a user writes it, and which effects fit which targets."""

from enum import StrEnum
from typing import Final, Literal, Self

from pydantic import Field, model_validator

from sandbox.world.settings import StrictModel

ANY_NOUN: Final = "*"

Operator = Literal["ercot", "caiso"]


class Effect(StrEnum):
    UNAVAILABLE = "unavailable"
    FATAL = "fatal"
    FAULT = "fault"
    DELAY = "delay"
    LOST_REQUEST = "lost_request"
    LOST_REPLY = "lost_reply"
    TRUNCATED = "truncated"
    REJECT = "reject"
    BATCH = "batch"
    DUPLICATE = "duplicate"
    REORDER = "reorder"
    LOSE = "lose"
    BAD_SIGNATURE = "bad_signature"


# These hold a notification until others have joined it.
GATHERING: Final = (Effect.BATCH, Effect.REORDER)
ON_NOTIFICATIONS: Final = (
    *GATHERING,
    Effect.DUPLICATE,
    Effect.LOSE,
    Effect.DELAY,
    Effect.BAD_SIGNATURE,
)
ON_REQUESTS: Final = tuple(e for e in Effect if e is Effect.DELAY or e not in ON_NOTIFICATIONS)

# The parameters that each effect takes, with their defaults.
_PARAMETERS: Final[dict[Effect, dict[str, object]]] = {
    Effect.UNAVAILABLE: {"seconds": None},
    Effect.FATAL: {"text": "An internal error has occurred"},
    Effect.FAULT: {"text": "Internal Error"},
    Effect.REJECT: {"text": "The bid was rejected on demand"},
    Effect.DELAY: {"seconds": 1.0},
    Effect.BATCH: {"size": 2, "seconds": 5.0},
    Effect.REORDER: {"size": 2, "seconds": 5.0},
}
_MOST_TIMES: Final = 10**9


class Target(StrictModel):
    """What is left out matches anything."""

    verb: str | None = Field(default=None, description="Of a request; CAISO's is retrieve")
    noun: str | None = Field(default=None, description="Of a request; CAISO's is the report's name")
    participant: str | None = Field(default=None, description="The sender, or the addressee")
    operator: Operator | None = Field(default=None, description="Only this operator's requests")
    notification: str | None = Field(default=None, description="A notification's noun, or *")


class Fault(StrictModel):
    on: Target = Field(default_factory=Target, description="By default, every request")
    effect: Effect
    times: int | None = Field(default=1, ge=1, le=_MOST_TIMES, description="null is unlimited")
    skip: int = Field(default=0, ge=0, le=_MOST_TIMES, description="Matches to let pass first")
    seconds: float | None = Field(
        default=None,
        gt=0,
        le=300,
        description="Real time: of a delay, of Retry-After, or the longest wait for a full group",
    )
    size: int | None = Field(
        default=None, ge=2, le=100, description="Notifications in a group of batch or reorder"
    )
    text: str | None = Field(
        default=None, min_length=1, max_length=1000, description="For fatal, fault and reject"
    )

    @model_validator(mode="after")
    def _fits(self) -> Self:
        on, effect = self.on, self.effect
        if on.notification is None:
            if effect not in ON_REQUESTS:
                raise ValueError(
                    f"{effect} is for notifications: give on.notification, as a noun or "
                    f"{ANY_NOUN}. Requests take {', '.join(ON_REQUESTS)}"
                )
        elif effect not in ON_NOTIFICATIONS:
            raise ValueError(
                f"{effect} is for requests. Notifications take {', '.join(ON_NOTIFICATIONS)}"
            )
        elif on.verb is not None or on.noun is not None:
            raise ValueError("on.verb and on.noun are for requests; on.notification is the noun")
        for name in ("seconds", "size", "text"):
            if getattr(self, name) is not None and name not in _PARAMETERS.get(effect, {}):
                takers = ", ".join(each for each in Effect if name in _PARAMETERS.get(each, {}))
                raise ValueError(f"{effect} takes no {name}; that is for {takers}")
        return self

    def with_defaults(self) -> Self:
        usual = _PARAMETERS.get(self.effect, {})
        return self.model_copy(update={k: v for k, v in usual.items() if getattr(self, k) is None})
