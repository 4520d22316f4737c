"""The catalogue holds ERCOT's notices, and each reaches its audience."""

import re
from collections import Counter

import pytest
from lxml import etree

from sandbox.testing import ControlError
from tests.desk.builders import event, fields
from tests.samples.printed import read
from tests.support.oracle import needs_shared

QSES = ["QALPHA", "QBRAVO", "QCHARLIE"]
# By audience: whom the event names, who gets it, and what its `qse` says.
AUDIENCES = {
    "qse": ("QBRAVO", ["QBRAVO"], "QBRAVO"),
    "tsp": ("TDELTA", ["TDELTA"], "TDELTA"),
    "all_qses": (None, QSES, "ALLQSEs"),
    "all_participants": (None, [*QSES, "TDELTA"], "ALLMPs"),
}
PRINTED_AUDIENCES = {"A QSE": "qse", "All QSEs": "all_qses", "counterparty": "qse"}
CODE = r"\b(?:CM|DAM|SCED|SASM|[DHW]RUC|RTD|PRC)[-_][A-Z0-9_-]+[A-Z]\b"


def catalogue(server, **query):
    return server.client.call("GET", "/control/notices", params=query).json()


def section(first, past):
    text = read("spec/ercot-2009/05-notifications.txt")
    return text[text.index(first) : text.index(past)]


def words(text):
    """Without the placeholders, whichever way they are written."""
    bare = re.sub(r"\{.*?\}|\[.*?\]|<\w[^>]*>", " ", text)
    return re.findall(r"[A-Za-z]+|[<>]", bare)


@needs_shared
def test_each_market_notice_of_the_specification_is_there_as_printed(server):
    ours = catalogue(server, edition="nodal")
    rows = re.split(r"\n\|\d+\|", section("5.3.1.1. MMS", "Figure 134"))[1:]
    assert len(rows) == 40
    for row in rows:
        text, _, kind, priority, audience = (cell.strip() for cell in row.split("|"))
        wanted = (
            # Later pages call this type Watch.
            kind.splitlines()[0].strip().replace("Alert", "Watch"),
            priority.replace("Med", "Medium"),
            next(v for k, v in PRINTED_AUDIENCES.items() if audience.startswith(k)),
        )
        codes = re.findall(CODE, text)
        assert codes, row
        for code in codes:
            found = [(n["type"], n["priority"], n["audience"]) for n in ours if n["code"] == code]
            assert wanted in found, code


@needs_shared
def test_each_telemetry_text_of_the_specification_is_there(server):
    ours = [
        n["text"].replace("{service:REGUP|REGDWN}", service)
        for n in catalogue(server, edition="nodal")
        for service in ("REGUP", "REGDWN")
    ]
    table = section("5.3.1.2. EMS", "Figure 135")
    texts = re.findall(r"(?:QSE:\[qse\]|ERCOT 7 DAY|DETECTED CHANGE).*", table)

    assert len(texts) == 26
    assert [text for text in texts if words(text) not in map(words, ours)] == []


@needs_shared
def test_the_network_models_notice_has_the_printed_words(server):
    [ours] = [n for n in catalogue(server) if n["origin"] == "network_model"]

    assert words(ours["text"]) == words(section("Auto forwarded", "Figure 136"))


@needs_shared
def test_each_later_notice_of_the_notes_is_there(server):
    notes = read("notes/ercot-today.md")
    codes = set(re.findall(f"`({CODE})`", notes))
    [awards] = re.findall(r"`DAM-\{(.*?)\}-RPT`", notes)
    codes |= {f"DAM-{name}-RPT" for name in awards.split(",")}

    assert len(codes) > 30
    assert codes - {notice["code"] for notice in catalogue(server)} == set()


@pytest.mark.parametrize("edition", ["nodal", "rtcb"])
def test_every_notice_reaches_its_audience_as_a_valid_event(server, make_world, edition):
    """The world's audit holds each message against the schemas."""
    world, notices = make_world(edition=edition), catalogue(server, edition=edition)
    for notice in notices:
        to = AUDIENCES[notice["audience"]][0]
        event(world, "notice", code=notice["code"], values=notice["example"], to=to)

    sent = iter(world.notifications())
    for notice in notices:
        _, readers, addressee = AUDIENCES[notice["audience"]]
        for reader, row in zip(readers, sent, strict=False):
            told = fields(etree.fromstring(row["xml"].encode()))
            assert (row["participant"], row["verb"], row["noun"]) == (reader, "created", "Alert")
            assert told["qse"] == addressee
            assert (told["type"], told["priority"]) == (notice["type"], notice["priority"])
            assert (told["ID"] == notice["code"]) == (notice["origin"] != "operator")
            assert not Counter(words(notice["text"])) - Counter(
                re.findall("[A-Za-z]+|[<>]", told["summary"])
            )
    assert len(world.notifications()) == sum(len(AUDIENCES[n["audience"]][1]) for n in notices)


def test_the_list_can_be_narrowed(server):
    assert len(catalogue(server, code="CM-ASM-NOTF", edition="rtcb")) == 4
    assert catalogue(server, code="SASM-OPEN-NOTF", edition="rtcb") == []
    with pytest.raises(ControlError, match="must be one of all, nodal, rtcb"):
        catalogue(server, edition="zonal")
