"""`iso-sandbox request`."""

import argparse
from datetime import date, datetime, timedelta

from sandbox.cli import remote
from sandbox.cli.replies import send_and_show
from sandbox.cli.submit import configure_sending
from sandbox.ercot.times import read_date
from sandbox.testing import messages


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("verb", metavar="VERB", help="such as get or cancel")
    add("noun", metavar="NOUN", help="such as AwardSet or SPPs")
    meaning = f"of the Request: {', '.join(messages.REQUEST_FIELDS)}. No value leaves one out"
    add("fields", nargs="*", type=_field, metavar="FIELD=VALUE", help=meaning)
    meaning = "the day that a get asks for (default: the last whose day-ahead market has closed)"
    add("--date", type=_date, help=meaning)
    configure_sending(parser)


def run(arguments: argparse.Namespace) -> int:
    fields: dict[str, object] = dict(arguments.fields)
    with remote.world(arguments) as world:
        if arguments.date or (arguments.verb == "get" and not arguments.ids):
            state = world.describe()
            day = arguments.date or date.fromisoformat(state["next_trading_date"]) - timedelta(1)
            now = datetime.fromisoformat(state["now"])
            fields = messages.about_day(arguments.noun, day, now) | fields
        envelope = messages.request(
            arguments.verb,
            arguments.noun,
            "",
            source=arguments.source,
            user_id=arguments.user_id,
            message_id=None,
            ids=arguments.ids,
            **fields,
        )
        return send_and_show(world, envelope, "request", as_xml=arguments.xml)


def _field(text: str) -> tuple[str, str | None]:
    name, equals, value = text.partition("=")
    if not equals or name not in messages.REQUEST_FIELDS:
        known = ", ".join(messages.REQUEST_FIELDS)
        raise argparse.ArgumentTypeError(f"{text!r} is not FIELD=VALUE with one of {known}")
    return name, value or None


def _date(text: str) -> date:
    if (day := read_date(text)) is None:
        raise argparse.ArgumentTypeError(f"{text!r} is not a trading date such as 2026-03-03")
    return day
