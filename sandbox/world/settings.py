"""A world's settings."""

from collections.abc import Mapping
from datetime import timedelta
from difflib import get_close_matches
from functools import lru_cache
from typing import Annotated, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, field_validator

from sandbox.errors import SandboxError

Model = TypeVar("Model", bound=BaseModel)
_Wait = Annotated[timedelta, Field(ge=timedelta(0), le=timedelta(days=400))]
_PositiveWait = Annotated[timedelta, Field(gt=timedelta(0), le=timedelta(days=400))]
ScenarioName = Literal[
    "scarcity", "negative_west", "congestion", "insufficiency", "late_results", "price_correction"
]


class StrictModel(BaseModel):
    # Building validators on first use keeps the start quick.
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _true_is_no_number(cls, value: object, info: ValidationInfo) -> object:
        if (
            isinstance(value, bool)
            and cls.model_fields[str(info.field_name)].annotation is not bool
        ):
            raise ValueError("it cannot be true or false")
        return value


class Settings(StrictModel):
    speed: float = Field(
        default=1, ge=0, le=1_000_000, description="Market seconds per real second; 0 is frozen"
    )
    seed: int = Field(
        default=0, gt=-(2**63), lt=2**63, description="Seeds load, wind, fuel prices and outages"
    )
    fixture: str = Field(default="default", description="The registry and network to start from")
    edition: Literal["auto", "nodal", "rtcb"] = Field(
        default="auto", description="ERCOT's schemas and rules; auto goes by the trading date"
    )
    validation_delay: _Wait = Field(
        default=timedelta(0), description="Market time for which a bid stays SUBMITTED"
    )
    auto_register: bool = Field(
        default=False, description="Register unknown participants, resources and points on use"
    )
    lenient: bool = Field(
        default=False, description="Take the spellings of ERCOT's printed samples, with a warning"
    )
    signatures: Literal["documented", "production"] = Field(
        default="documented", description="Every documented algorithm, or SHA-1 with RSA alone"
    )
    compress: Literal["auto", "always"] = Field(
        default="auto", description="Compress reply payloads over 1 MB, or all of them"
    )
    routine_notices: bool = Field(
        default=False, description="Also send the notices that recur hourly or faster"
    )
    announce_acceptance: bool = Field(
        default=True, description="Notify when phase 2 turns PENDING into ACCEPTED"
    )
    trade_reminder: Annotated[_PositiveWait, Field(ge=timedelta(minutes=5))] = Field(
        default=timedelta(hours=1), description="Market time between reminders of unmatched trades"
    )
    delivery_attempts: int = Field(
        default=10, ge=1, le=1000, description="Tries at a listener before a message is given up"
    )
    delivery_backoff: _Wait = Field(
        default=timedelta(seconds=1), description="First wait between tries; doubles to a minute"
    )
    delivery_timeout: _PositiveWait = Field(
        default=timedelta(seconds=2), description="How long a listener may take to acknowledge"
    )
    delivery_action: str = Field(
        default="Notify", pattern=r"^[!#-~]{0,200}$", description="SOAPAction of notifications"
    )
    private: bool = Field(
        default=False, description="Use certificates that work in this world alone"
    )
    ttl: _PositiveWait | None = Field(
        default=None, description="Delete the world after this much idle real time"
    )
    scenario: ScenarioName | None = Field(
        default=None, description="A shipped kind of day, such as scarcity or late_results"
    )

    def changed(self, changes: Mapping[str, object]) -> "Settings":
        return validated(Settings, {**dict(self), **changes})


@lru_cache(maxsize=256)
def stored_settings(document: str) -> Settings:
    return Settings.model_validate_json(document)


def validated(model: type[Model], values: Mapping[str, object]) -> Model:
    """Like `model_validate`, with one readable line for all that is wrong."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        causes = []
        for problem in error.errors():
            name = ".".join(map(str, problem["loc"]))
            if problem["type"] == "extra_forbidden":
                close = get_close_matches(name, list(model.model_fields), n=1)
                causes.append(
                    f"{name} is unknown" + (f"; did you mean {close[0]}?" if close else "")
                )
            elif problem["type"] == "missing":
                causes.append(f"{name} is required")
            elif problem["type"].startswith("time_delta"):
                causes.append(f"{name} is {problem['input']!r}; write a duration such as PT1H30M")
            else:
                cause = problem["msg"].removeprefix("Value error, ")
                causes.append(f"{name}: {cause}" if name else cause)
        raise SandboxError("; ".join(causes)) from None
