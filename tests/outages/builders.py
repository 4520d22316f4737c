"""Requests of the Outage Scheduler, and readers of its answers."""

from datetime import datetime, timedelta
from xml.sax.saxutils import escape

from sandbox.testing.messages import EWS
from sandbox.world.clock import CENTRAL
from tests.support.qse import NOW, Qse

NAME = "Outage Desk"
LINE = "ABILENE-DALLAS"


def at(hours):
    """So many hours after the moment at which worlds start."""
    return (datetime.fromisoformat(NOW) + timedelta(hours=hours)).astimezone(CENTRAL).isoformat()


def tags(**fields):
    """A dict nests, a list repeats, and None is left out."""
    parts = []
    for name, value in fields.items():
        for each in value if isinstance(value, list) else [value]:
            if each is not None:
                inside = tags(**each) if isinstance(each, dict) else escape(str(each))
                parts.append(f"<{name}>{inside}</{name}>")
    return "".join(parts)


def document(root, **fields):
    return f'<{root} xmlns="{EWS}">{tags(**fields)}</{root}>'


def plan(start=96, end=100, slack=0):
    hours = {"plannedStart": start, "plannedEnd": end}
    hours |= {"earliestStart": start - slack, "latestEnd": end + slack}
    return {name: at(hour) for name, hour in hours.items()}


def forced(start=-1, end=4):
    return {"plannedEnd": at(end), "actualStart": at(start)}


def unit(name="ALPHA_CT1", **changes):
    return {
        "operatingCompany": "RALPHA",
        "station": "ALPHA",
        "equipmentName": name,
        "equipmentIdentifier": "_{1}",
        "resourceType": "UN",
        "HSL": 0,
        "LSL": 0,
        "natureOfWork": "OV",
    } | changes


def line(name=LINE, **changes):
    return {
        "operatingCompany": "TDELTA",
        "equipmentName": name,
        "equipmentIdentifier": "_{2}",
        "transmissionType": "LN",
        "fromStation": name.partition("-")[0],
        "toStation": None,
        "outageState": None,
        "voltage": None,
        "emergencyRestorationTime": 1,
        "natureOfWork": "LM",
    } | changes


def opportunity(resource="ALPHA_CT1", hours=2, end=200):
    designated = {"equipmentName": resource, "equipmentIdentifier": "_{1}", "resourceType": "UN"}
    return {
        "opportunityDuration": {"hours": hours},
        "opportunityEnd": at(end),
        "designatedResource": designated | {"station": "ALPHA", "HSL": 10},
    }


def notes(section="SupportingNotes", comment="A bearing failed"):
    note = {"createdTime": NOW, "createdBy": "desk", "company": "QALPHA", "comment": comment}
    return {section: {"Note": note}}


def outage(what=None, kind="PL", schedule=(), info=(), **more):
    """`what` is a unit, a line, or a list of either for a group."""
    what = what or unit()
    head = {"outageType": kind, "warningAcknowledge": None, "Requestor": {"userFullName": NAME}}
    entry = {"OutageInfo": head | {"Disclaimer": "Read", "disclaimerAck": "true"} | dict(info)}
    if isinstance(what, list):
        entry["Group"] = group(what)
    else:
        entry["ResourceOutage" if "HSL" in what else "TransmissionOutage"] = what
    return entry | {"Schedule": plan() if schedule == () else schedule} | more


def group(members, name="Spring"):
    member = "ResourceOutage" if "HSL" in members[0] else "GroupTransmissionOutage"
    return {"name": name, member: members}


def texts(element, name):
    return [each.text or "" for each in element.iter(f"{{{EWS}}}{name}")]


def mrids(reply):
    assert reply.code == "OK", reply.errors
    return texts(reply.payload, "mRID")


class Desk(Qse):
    """A participant's outage desk."""

    def request(self, *outages):
        return self.send("create", "OutageSet", document("OutageSet", Outage=list(outages)))

    def create(self, *arguments, **options):
        """The mRID of one new outage, or of a group's first."""
        return mrids(self.request(outage(*arguments, **options)))[0]

    def update(self, mrid, Command=None, groupId=None, userFullName=NAME, **fields):
        head = {"Command": Command, "mRID": mrid, "groupId": groupId, "userFullName": userFullName}
        return self.send("change", "OutageSet", document("OutageUpdate", **head, **fields))

    def withdraw(self, *ids, userFullName=NAME, **fields):
        payload = document("OutageCancel", userFullName=userFullName, **fields)
        return self.send("cancel", "OutageSet", payload, ids=ids)

    def find(self, *ids, **fields):
        return self.send("get", "OutageSet", ids=ids, **fields)

    def query(self, **sections):
        return self.send("get", "OutageSet", document("OutageQuery", **sections))

    def read(self, mrid, name):
        return texts(self.find(mrid).payload, name)

    def state(self, mrid):
        return self.read(mrid, "state")[0]


def event(world, kind, **fields):
    return world.call("POST", "/events", json={"kind": kind, **fields}).json()


def decide(world, mrid, decision, **fields):
    return event(world, "outage_decision", mrid=mrid, decision=decision, **fields)
