"""A request that each of the system's nouns answers, for the walk over every noun."""

from datetime import date, datetime, time, timedelta

from sandbox.world.clock import CENTRAL


def nouns(day):
    """(edition, verb, noun, Request fields). Each has data for QALPHA from noon of `day` on."""
    midnight = datetime.combine(date.fromisoformat(str(day)), time(0), CENTRAL)
    start, end = (midnight + timedelta(hours=hours) for hours in (10, 12))
    on_the_day = {"OperatingDate": midnight.isoformat()}
    span = {"StartTime": start.isoformat(), "EndTime": end.isoformat()}
    in_both = {
        "LoadForecasts": {"Zone": "WEATHER"},
        "SystemLoad": span,
        "TotalLoad": span,
        "LoadRatioShares": on_the_day,
        "SystemParameters": {},
        "DynamicRatings": span,
        "WeatherInfos": on_the_day,
        **{noun: {"EndTime": end.isoformat()} for noun in ("WGRPP", "STWPF", "PVGRPP", "STPPF")},
    }
    in_nodal = {"CompetitiveConstraints": on_the_day, "Buses": {}, "Hubs": {}, "Zones": {}}
    return [
        *(("nodal", "get", noun, fields) for noun, fields in (in_both | in_nodal).items()),
        *(("rtcb", "get", noun, fields) for noun, fields in in_both.items()),
    ]
