"""Payloads for the desk's nouns, and the calls that its stories share."""

import base64
import gzip

import pytest
from lxml import etree

from sandbox.testing import ControlError
from sandbox.testing.messages import EWS

NODAL_NOW = "2025-06-02T08:00:00-05:00"


def event(world, kind, **fields):
    return world.raise_event(kind, **fields)


def refused_event(world, kind, **fields):
    """The status and the cause. Nothing may have changed."""
    before = world.notifications(), listed(world, "events")
    with pytest.raises(ControlError) as caught:
        event(world, kind, **fields)
    assert (world.notifications(), listed(world, "events")) == before
    return caught.value.status, str(caught.value)


def listed(world, what, **query):
    return world.call("GET", f"/{what}", params=query).json()


def fields(element):
    """The texts of all the leaves below an element, by name."""
    return {etree.QName(e).localname: e.text for e in element.iter(etree.Element) if not len(e)}


def as_xml(element):
    return etree.tostring(element, encoding="unicode")


def compressed(xml):
    packed = base64.b64encode(gzip.compress(xml.encode())).decode()
    return f"<msg:Compressed>{packed}</msg:Compressed>"


def elements(**texts):
    return "".join(f"<{name}>{text}</{name}>" for name, text in texts.items() if text is not None)


def document(root, content):
    return f'<{root} xmlns="{EWS}">{content}</{root}>'


def attachment(content=b"meter data", name="meter.csv", **changes):
    parts = {"name": name, "size": len(content), "type": "csv"}
    parts["document"] = base64.b64encode(content).decode()
    return elements(Attachment=elements(**{**parts, **changes}))


def disputed_days(*days):
    return "".join(
        elements(multiDay=elements(amount=1, operatingDay=f"2025-05-{day:02}T00:00:00-05:00"))
        for day in days
    )


def dispute(attachments="", schedule="", day="2025-05-01T00:00:00-05:00", end=None, **changes):
    def part(**defaults):
        return elements(**{name: changes.get(name, text) for name, text in defaults.items()})

    info = part(
        market="DAM",
        amount="120.50",
        type="Settlement Disputes",
        subType="Energy-DAM",
        chargeType="DAESAMT",
    ) + elements(Description=part(short="Wrong MWh", long="Hour 14 is settled at 40, not 50"))
    contact = part(phoneNo="555-0100", eMail="desk@example.com", lastName="Desk", firstName="The")
    period = elements(endInterval=end, operatingDay=day) + part(duration=None) + schedule
    return document("Dispute", elements(Info=info, Contact=contact, Schedule=period) + attachments)


def text_reason(**changes):
    parts = {
        "qse": None,
        "resource": "ALPHA_LR1",
        "plantName": "ALPHA",
        "startTime": "2025-06-02T09:00:00-05:00",
        "endTime": "2025-06-02T11:00:00-05:00",
        "HSL": "12.5",
        "LSL": None,
        "textReason": "A second furnace is running",
    }
    return document("TextReason", elements(**{**parts, **changes}))


def notification_query(start, end=None, *, mrids=(), code=None, status=None):
    named = "".join(elements(mRID=mrid) for mrid in mrids)
    times = elements(startTime=start, endTime=end or start)
    return document(
        "NotificationQuery", times + named + elements(bidType=code, bidProcessStatus=status)
    )
