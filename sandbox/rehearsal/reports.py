"""A rehearsal's progress as JUnit XML, and as one HTML page that loads nothing."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from lxml import etree

from sandbox.soap.xml import Element, printable

if TYPE_CHECKING:
    from jinja2 import Template


def junit(progress: Mapping[str, Any]) -> bytes:
    """A test case for each step."""
    total, suite_name = progress["steps_total"], f"rehearsal.{progress['participant']}"
    counts = {"tests": total, "failures": total - progress["steps_passed"], "errors": 0}
    root = etree.Element("testsuites", {name: str(count) for name, count in counts.items()})
    title = f"{progress['checklist']}: {progress['participant']}"
    suite = _add(root, "testsuite", name=title, **counts, skipped=0)
    properties = _add(suite, "properties")
    for name in ("notice", "id", "participant", "edition", "started_at", "now"):
        _add(properties, "property", name=name, value=progress[name])
    for step in progress["steps"]:
        case = _add(suite, "testcase", classname=suite_name, name=step["name"])
        if step["passed"]:
            _add(case, "system-out").text = _lines(step["evidence"])
        else:
            failure = _add(case, "failure", message=step["missing"])
            failure.text = printable(f"{step['missing']}\n") + _lines(step["near_misses"])
    _add(suite, "system-out").text = printable(
        "\n".join([progress["notice"], *progress["warnings"]])
    )
    return etree.tostring(root, encoding="utf-8", xml_declaration=True, pretty_print=True)


def html(progress: Mapping[str, Any]) -> bytes:
    return printable(_template().render(progress)).encode()


@cache
def _template() -> "Template":
    import jinja2  # Spares the start of a server this import.

    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    return environment.from_string((files(__package__) / "report.html").read_text("utf-8"))


def _add(parent: Element, tag: str, **attributes: object) -> Element:
    return etree.SubElement(parent, tag, {k: printable(str(v)) for k, v in attributes.items()})


def _lines(attempts: list[Mapping[str, Any]]) -> str:
    return printable("".join(f"{each['at']} {each['text']}\n" for each in attempts))
