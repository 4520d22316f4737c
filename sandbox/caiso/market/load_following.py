"""The capacity that a metered subsystem's generators hold to follow its own load."""

from collections.abc import Sequence
from typing import Final

from sandbox.caiso.market.inputs import Outlook
from sandbox.caiso.market.outcomes import Period
from sandbox.caiso.market.positions import Position
from sandbox.caiso.market.weather import Moment

_SHARE_OF_LOAD: Final = 0.1


def qualify(
    outlook: Outlook, period: Period, positions: Sequence[Position], moment: Moment
) -> None:
    """Adds to each award what it offered, as far as its load needs and its other awards allow."""
    for position in positions:
        resource = position.resource
        award = period["awards"].get(resource.name)
        if not position.load_following_mw or award is None or award["unit"] != position.unit:
            continue
        needed = _SHARE_OF_LOAD * outlook.subsystem_load(resource.coordinator, moment)
        down = award["services"].get("RD", 0.0)
        up = sum(award["services"].values()) - down
        output = max(award["mw"], 0)
        room = {"UP": position.ceiling - output - up, "DOWN": output - down - position.min_mw}
        award["load_following"] = {
            way: round(max(min(position.load_following_mw, needed, mw), 0.0), 1)
            for way, mw in room.items()
        }
