"""The printed samples and tables of these services, read in place."""

import re

from sandbox.testing import messages
from tests.desk.builders import NODAL_NOW, dispute, event, fields, listed
from tests.samples.printed import read
from tests.support.oracle import needs_shared
from tests.support.qse import Qse, rules_broken

pytestmark = needs_shared


def chapter(name):
    return read(f"spec/ercot-2009/{name}.txt")


def printed(name, pattern):
    return re.findall(pattern, chapter(name), re.DOTALL)


def test_the_dispute_is_taken_only_by_a_lenient_world(nodal):
    [sample] = printed("11-disputes", r"<Dispute xsi.*</Dispute>")
    [answer] = printed("11-disputes", r"<Reply>.*</Reply>")
    assert nodal.send("create", "Dispute", sample).errors == ["ERROR: BAD PAYLOAD"]

    nodal.world.change(lenient=True)
    reply = nodal.send("create", "Dispute", sample)

    assert rules_broken(nodal.world, reply, "warning") == ["lenient.dispute"] * 4
    assert [each["dispute"] for each in listed(nodal.world, "disputes")] == reply.ids
    ours = re.search("<ns0:Reply>.*</ns0:Reply>", reply.envelope.decode())[0]
    assert re.findall(r"<ns0:(\w+)>", ours) == re.findall(r"<(\w+)>", answer)


def test_every_charge_type_of_the_table_can_be_disputed(nodal):
    market, sub_type, codes = None, None, []
    for line in chapter("11-disputes").splitlines():
        if line.startswith("|Settlement Disputes|"):
            cells = [cell.strip() for cell in line.split("|")[2:]] + ["", ""]
            market, sub_type = cells[0] or market, cells[1] or sub_type
            if cells[2]:
                payload = dispute(market=market, subType=sub_type, chargeType=cells[2])
                codes.append(nodal.send("create", "Dispute", payload).code)

    assert codes == ["OK"] * chapter("11-disputes").count("AMT|")


def test_the_instruction_is_acknowledged_once_its_tags_are_closed(make_world):
    [sample] = printed("12-verbal-dispatch", r"<VDIs>.*<VDIs>")
    closed = re.sub(r"<VDI>\s*<VDIs>$", "</VDI></VDIs>", sample)
    qse = Qse(make_world(now="2001-12-17T09:30:47Z"))
    assert qse.send("change", "VDIs", sample).code == "FAULT"
    assert qse.send("change", "VDIs", closed).code == "ERROR"

    qse.world.change(lenient=True)
    words = dict.fromkeys(("operator", "instruction_type", "reference"), "String")
    event(qse.world, "instruction", resource="ALPHA_CT1", **words)
    reply = qse.send("change", "VDIs", closed.replace("<resource>String", "<resource>ALPHA_CT1"))

    assert [(each.status, each.external_id) for each in reply.bids] == [("SUBMITTED", "String")]
    assert listed(qse.world, "instructions")[0]["acknowledged_at"] == "2001-12-17T03:30:47-06:00"


def test_the_text_reason_lacks_only_its_namespace(make_world):
    [sample] = printed("13-text-reason", r"<TextReason>.*</TextReason>")
    qse = Qse(make_world(now=NODAL_NOW, auto_register=True))
    assert qse.send("create", "TextReason", sample).code == "ERROR"

    qse.world.change(lenient=True)
    reply = qse.send("create", "TextReason", sample)

    assert [each["rule"] for each in qse.world.findings(reply)] == ["lenient.namespace"]
    assert fields(reply.payload).items() >= {("status", "SUBMITTED"), ("resource", "ABC")}


def test_the_queries_for_notifications_are_taken_only_by_a_lenient_world(make_world):
    samples = printed("14-get-notifications", r"<ns0:RequestMessage.*?</ns0:RequestMessage>")
    world = make_world(now="2010-01-18T13:24:00-06:00", auto_register=True)
    assert [world.send(messages.envelope(each)).code for each in samples] == ["ERROR"] * 2

    world.change(lenient=True)
    replies = [world.send(messages.envelope(each)) for each in samples]

    assert [(reply.noun, reply.code, len(reply.payload)) for reply in replies] == [
        ("BidSetNotifications", "OK", 0),
        ("ResParameterSetNotifications", "OK", 0),
    ]


def test_an_event_has_the_fields_of_the_printed_one(world, listener):
    [sample] = printed("05-notifications", r"<Event .*?</Event>")
    theirs = {name: text.strip() for name, text in re.findall(r"<(\w+)>([^<]*)</", sample)}
    values = {"action": "Submission", "confirmed": "YES", "day": "2008-11-21"}
    values |= {"submitter": "TXU", "buyer": "TXU", "seller": "Calpine"}

    event(world, "notice", code=theirs["ID"], values=values, to="QALPHA")

    ours = fields(listener.take()[0].payload)
    assert list(ours) == list(theirs)
    assert all(ours[name] == theirs[name] for name in ("ID", "type", "priority", "source"))
    assert ours["summary"].endswith(" ".join(theirs["summary"].split()))
