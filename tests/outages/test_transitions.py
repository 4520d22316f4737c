"""Every action in every state: it leads where the table says, or is refused and changes nothing."""

import pytest
from lxml import etree

from sandbox.ercot.outages.states import TRANSITIONS, State
from sandbox.testing import ControlError
from tests.outages.builders import Desk, at, decide, forced, line, notes, opportunity, plan
from tests.outages.test_life import heard

# A number is the hour to which the clock is moved.
ROUTES = {
    "Recvd": [],
    "Study": ["study"],
    "Accpt": ["accept"],
    "Apprv": ["approve"],
    "Rejct": ["reject"],
    "Withd": ["approve", "withdraw"],
    "Cancl": ["cancel"],
    "Active": ["approve", 97],
    "AExt": ["approve", 97, "extend"],
    "CompEd": ["approve", 101],
    "CompNE": ["approve", 300],
    "PComp": [5],
    "PotOp": [],
    "ExpOp": [201],
}
UNDECIDED = {"accept": "Accpt", "approve": "Apprv", "reject": "Rejct", "replan": "Recvd"}
CANCEL = {"cancel": "Cancl", "own cancel": "Cancl"}
GRANTED = {"withdraw": "Withd", "replan": "Recvd", "start": "Active", **CANCEL}
UNDER_WAY = {"end": "CompEd", "own end": "CompEd", "extend": "AExt"}
# Besides, an outage that can still be edited takes a note without moving.
LEGAL = {
    "Recvd": {"study": "Study", **UNDECIDED, **CANCEL, "note": "Recvd"},
    "Study": {**UNDECIDED, **CANCEL, "note": "Study"},
    "Accpt": {"approve": "Apprv", **GRANTED, "note": "Accpt"},
    "Apprv": {**GRANTED, "note": "Apprv"},
    "Active": {**UNDER_WAY, "start": "Active", "note": "Active"},
    "AExt": {**UNDER_WAY, "start": "AExt", "note": "AExt"},
    "PComp": {"start": "PComp", "own end": "PComp", "note": "CompEd"},
    "CompEd": {"start": "CompEd", "own end": "CompEd", "note": "CompEd"},
    "PotOp": {"reject": "Rejct", "take": "Recvd", "pass": "Recvd", **CANCEL, "note": "PotOp"},
}
DECISIONS = ("study", "accept", "approve", "reject", "withdraw", "cancel", "end")


class Story:
    """A line's outage, brought into one state."""

    def __init__(self, world, state):
        world.reset(at(0))
        self.world, self.desk, self.now = world, Desk(world, "TDELTA"), 0
        self.end = 110
        if state == "PComp":
            self.mrid = self.desk.create(line(), "FR", forced(end=4))
        elif state in ("PotOp", "ExpOp"):
            self.mrid = self.desk.create(line(Opportunity=opportunity()), "OP", None)
            decide(world, Desk(world).create(), "approve")
        else:
            self.mrid = self.desk.create(line(), schedule=plan(96, 100, slack=96))
        for step in ROUTES[state]:
            assert self.do(step) is None
        assert self.desk.state(self.mrid) == state

    def do(self, action):
        """The cause, if it is refused."""
        if isinstance(action, int):
            self.world.advance(to=at(action))
            self.now = action
        elif action in DECISIONS:
            try:
                decide(self.world, self.mrid, action)
            except ControlError as error:
                return str(error)
        elif action == "own cancel":
            return "".join(self.desk.withdraw(f"{self.mrid}.WNR").errors) or None
        else:
            return "".join(self.desk.update(self.mrid, **self._update(action)).errors) or None
        return None

    def _update(self, action):
        self.end += 1
        return {
            "replan": {"Schedule": plan(400, 404)},
            "start": {"Schedule": {"actualStart": at(0)}},
            "own end": {"Schedule": {"actualEnd": at(self.now)}},
            "extend": {"Schedule": {"new_plannedEnd": at(self.end)}},
            "take": {"takeOpportunity": "true"},
            "pass": {"takeOpportunity": "false"},
            "note": {"OSNotes": notes()},
        }[action]

    def shown(self):
        return etree.tostring(self.desk.find(self.mrid).payload)


ACTIONS = (*DECISIONS, "own cancel", "replan", "start", "own end", "extend", "take", "pass", "note")


def test_the_stories_reach_every_state_of_the_table():
    assert {*ROUTES} == {*TRANSITIONS.values()} == {*State} - {"ENYS"}


@pytest.mark.parametrize("state", ROUTES)
def test_an_illegal_action_names_the_cause_and_changes_nothing(world, state):
    story = Story(world, state)
    before = story.shown(), heard(world, "TDELTA")
    for action in [each for each in ACTIONS if each not in LEGAL.get(state, ())]:
        assert story.mrid in (story.do(action) or ""), action
    assert (story.shown(), heard(world, "TDELTA")) == before


@pytest.mark.parametrize("state", LEGAL)
def test_a_legal_action_moves_it_and_is_notified(world, state):
    for action, after in LEGAL[state].items():
        story = Story(world, state)
        assert (story.do(action), story.desk.state(story.mrid)) == (None, after), action
        if after != state:
            assert heard(world, "TDELTA")[-1] == (state, after)
