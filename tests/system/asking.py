"""Asks for the system's nouns, and reads the answers as plain values."""

from lxml import etree

from tests.support.qse import Qse

NOON = "2026-03-03T12:00:00-06:00"
MIDNIGHT = "2026-03-03T00:00:00-06:00"


def at(clock, day="2026-03-03"):
    return f"{day}T{clock}:00-06:00"


def get(world, noun, by="QALPHA", **fields):
    reply = Qse(world, by).send("get", noun, **fields)
    assert (reply.code, reply.noun) == ("OK", noun), reply.errors
    return reply.payload


def refused(world, noun, by="QALPHA", **fields):
    """The cause that the error names."""
    reply = Qse(world, by).send("get", noun, **fields)
    assert (reply.code, reply.payload) == ("ERROR", None)
    [error] = reply.errors
    assert error.startswith("ERROR: INVALID REQUEST")
    return error.removeprefix("ERROR: INVALID REQUEST: ")


def fields_of(element):
    return {etree.QName(child).localname: child.text for child in element}


def rows(payload):
    return [fields_of(element) for element in payload]


def points(schedule):
    """`value1` by `time`."""
    found = map(fields_of, schedule.iterfind("{*}TmPoint"))
    return {point["time"]: float(point["value1"]) for point in found}


def load_forecast(world, zone="SYSTEM"):
    forecasts = get(world, "LoadForecasts", Zone=zone)
    return {forecast.findtext("{*}zone"): points(forecast) for forecast in forecasts}


def site_forecasts(payload, kind=None):
    """MW by site and time."""
    return {
        site.findtext("{*}Site"): {
            value.get("timeStamp"): float(value.text)
            for value in site.iterfind("{*}AnalogValue")
            if kind in (None, value.get("type"))
        }
        for site in payload
    }
