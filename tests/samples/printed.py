"""ERCOT's printed samples, read in place, and a world that stands ready for one."""

import re
from datetime import date, timedelta
from functools import cache

from sandbox.testing import messages
from sandbox.testing.bids import moment
from tests.support.oracle import OFFICIAL, SHARED

_DOCUMENT = re.compile(r"^<((?:\w+:)?\w+)[ >].*?</\1>", re.MULTILINE | re.DOTALL)


def read(path):
    return (SHARED / path).read_text(encoding="utf-8")


@cache
def appendix_f():
    """By product; the last two are `Reply` and `Notification`."""
    text = read("spec/ercot-2009/appendix-f-soap-examples.txt")
    _, *parts = re.split(r"^SOAP (.*Example.*)$", text, flags=re.MULTILINE)
    names = [re.sub(r"Request|Example|\bfor\b", "", title).strip() for title in parts[::2]]
    return dict(zip(names, map(str.strip, parts[1::2]), strict=True))


@cache
def daylight_saving():
    """By root element and the first date in it."""
    found = {}
    for document in _DOCUMENT.finditer(read("spec/ercot-portal/dst-examples.txt")):
        day = re.search(r">(\d{4}-\d\d-\d\d)", document[0])[1]
        found[f"{document[1].split(':')[-1]} {day}"] = document[0]
    return found


@cache
def official_examples():
    files = sorted((OFFICIAL / "ercot" / "examples").iterdir())
    return {file.name: file.read_text(encoding="utf-8") for file in files}


def trading_date(sample):
    return date.fromisoformat(re.search(r"tradingDate>([\d-]{10})<", sample)[1])


def world_for(make_world, sample, **settings):
    """At 08:00 on the day before the sample's trading date."""
    morning = moment(trading_date(sample) - timedelta(1), 8)
    return make_world(now=morning, **{"auto_register": True, **settings})


def send(world, request_message):
    """Appendix F prints its requests without the SOAP envelope."""
    return world.send(messages.envelope(request_message))
