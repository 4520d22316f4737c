"""What sets a transmission provider apart from a QSE: lines, and no load or resources."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

from sandbox.world.registry.entries import Grid, Participant, Resource
from sandbox.world.registry.errors import Problems, suggestion
from sandbox.world.registry.kinds import Role
from sandbox.world.registry.schema import Entry


def with_role(known: Participant, entry: Entry) -> Participant:
    """Lays an entry over a participant. A change of role brings the new role's defaults."""
    role = entry.given.get("role", known.role)
    if role is not known.role:
        share = Participant.load_ratio_share if role is Role.QSE else Decimal(0)
        known = replace(known, load_ratio_share=share, operated_lines=())
    return replace(known, **entry.given)


def check_roles(
    entries: Mapping[str, Entry],
    participants: Mapping[str, Participant],
    resources: Mapping[str, Resource],
    grid: Grid,
    problems: Problems,
) -> None:
    operators: dict[str, str] = {}
    for name, participant in participants.items():
        entry = entries.get(name) or Entry(f"participant {name}", problems)
        if participant.role is Role.QSE:
            if participant.operated_lines:
                entry.complain("operated_lines", "only a transmission provider operates lines")
            continue
        if participant.load_ratio_share:
            entry.complain("load_ratio_share", "must be 0: a transmission provider serves no load")
        if owned := [each.name for each in resources.values() if each.participant == name]:
            entry.complain("role", f"a transmission provider cannot have the resource {owned[0]}")
        for line in participant.operated_lines:
            if line not in grid.lines:
                mend = suggestion(line, grid.lines)
                entry.complain("operated_lines", f"{line!r} is not a line of the network; {mend}")
            elif operators.setdefault(line, name) != name:
                entry.complain("operated_lines", f"{line} is already operated by {operators[line]}")
