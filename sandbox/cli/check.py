"""`iso-sandbox check`."""

import argparse
import json
from collections.abc import Iterator
from typing import Final

from sandbox.cli.files import finding_lines, harmless, read_file
from sandbox.ercot.offline import Circumstances, Report, check_document, short_name
from sandbox.ercot.rules.rule import Needs
from sandbox.errors import SandboxError
from sandbox.world.clock import parse_moment
from sandbox.world.registry import Registry, load_fixture

_LACKING: Final = {
    Needs.REGISTRY: "a registry (give --fixture)",
    Needs.CLOCK: "the time of submission (give --now)",
    Needs.SENDER: "the sender (give --source)",
    Needs.STANDING_BIDS: "your other bids (only a server has them)",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Exits with 0 if there is no error (warnings pass), 1 if there is, 2 on misuse."
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="a BidSet, RequestMessage or envelope; - is stdin")
    add("--now", metavar="TIME", help="when it would be sent, to judge the submission window")
    add("--fixture", metavar="NAME_OR_FILE", help="a registry, to judge resources and points")
    add("--source", metavar="QSE", help="who would send a bare BidSet, to judge ownership")
    add("--edition", choices=("auto", "nodal", "rtcb"), default="auto", help="auto goes by date")
    add("--lenient", action="store_true", help="take the spellings of ERCOT's printed samples")
    add("--format", choices=("text", "json"), default="text", help="text, unless json is asked for")


def run(arguments: argparse.Namespace) -> int:
    registry = None if arguments.fixture is None else load_fixture(arguments.fixture).registry
    given = Circumstances(
        edition=arguments.edition,
        lenient=arguments.lenient,
        now=None if arguments.now is None else parse_moment(arguments.now),
        registry=registry,
        sender=None if arguments.source is None else _sender(arguments.source, registry),
    )
    reports = {name: check_document(read_file(name), given) for name in arguments.files}
    failed = any(finding.is_error for report in reports.values() for finding in report.findings)
    if arguments.format == "json":
        print(json.dumps(_document(reports, failed), indent=2))
    else:
        for name, report in reports.items():
            print(*_lines(name, report), sep="\n")
    return int(failed)


def _sender(source: str, registry: Registry | None) -> str:
    name = short_name(source, registry)
    if name is None:
        raise SandboxError(f"--source {source!r} must be a short name; a DUNS needs --fixture too")
    if registry is not None and name not in registry.participants:
        some = ", ".join(list(registry.participants)[:10])
        raise SandboxError(f"--source {source!r} is not in the fixture, which has {some}")
    return name


def _document(reports: dict[str, Report], failed: bool) -> dict[str, object]:
    return {
        "passed": not failed,
        "files": [
            {"file": name, "bids": report.bids, "compressed": report.compressed}
            for name, report in reports.items()
        ],
        "findings": [
            {"file": name, **finding.as_json()}
            for name, report in reports.items()
            for finding in report.findings
        ],
        "skipped": [
            {"file": name, "needs": needs, "checks": checks}
            for name, report in reports.items()
            for needs, checks in _skipped(report)
        ],
    }


def _lines(name: str, report: Report) -> Iterator[str]:
    for finding in report.findings:
        yield finding_lines(name, finding.as_json())
    errors = sum(finding.is_error for finding in report.findings)
    counts = {"bid": report.bids, "error": errors, "warning": len(report.findings) - errors}
    summary = ", ".join(f"{n} {what}{'' if n == 1 else 's'}" for what, n in counts.items())
    yield harmless(f"{name}: {summary}")
    if report.compressed and report.findings:
        yield "    the lines of findings in the BidSet count from its own start, inside Compressed"
    for needs, checks in _skipped(report):
        yield harmless(f"    skipped for want of {needs}: {', '.join(checks)}")


def _skipped(report: Report) -> Iterator[tuple[str, list[str]]]:
    for lacking, words in _LACKING.items():
        if lacking in report.skipped:
            yield words, report.skipped[lacking]
    if report.left_to_server:
        yield "a server", report.left_to_server
