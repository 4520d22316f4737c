"""Signed envelopes for these tests, and ways to spoil them."""

from lxml import etree

from sandbox.soap.security import verify
from sandbox.soap.xml import parse
from tests.support.signing import NAMESPACES, SOAP, sign, throwaway_identity

CONTENT = '<m:Request xmlns:m="urn:m"><m:Verb>create</m:Verb><m:MW unit="MW">10</m:MW></m:Request>'
STAMP = ("2026-06-05T14:15:02Z", "2026-06-05T09:20:02.5-05:00")


def envelope(content=CONTENT, header="", attributes=""):
    return (
        f'<s:Envelope xmlns:s="{SOAP}"{attributes}><s:Header>{header}</s:Header>'
        f"<s:Body>{content}</s:Body></s:Envelope>"
    ).encode()


def signed(xml=None, /, kind="rsa", **options):
    return sign(xml or envelope(), *throwaway_identity(kind), **options)


def stamped(timestamp=STAMP, **options):
    return signed(timestamp=timestamp, signed=("body", "timestamp"), **options)


def check(xml):
    return verify(parse(xml))


def rules(xml, severity="error"):
    findings = check(xml).findings
    return [each.rule.removeprefix("security.") for each in findings if each.severity == severity]


def finding(xml, rule):
    (found,) = [each for each in check(xml).findings if each.rule == f"security.{rule}"]
    return found


def replaced(xml, old, new):
    assert old.encode() in xml
    return xml.replace(old.encode(), new.encode())


def one(root, path):
    return root.xpath(f"//{path}", namespaces=NAMESPACES)[0]


def edited(xml, path, change):
    root = etree.fromstring(xml)
    change(one(root, path))
    return etree.tostring(root)


def without(xml, path):
    return edited(xml, path, lambda element: element.getparent().remove(element))


def doubled(xml, path):
    return edited(xml, path, lambda each: each.addnext(etree.fromstring(etree.tostring(each))))


def with_text(xml, path, text):
    return edited(xml, path, lambda element: setattr(element, "text", text))


def with_attribute(xml, path, name, value):
    return edited(xml, path, lambda element: element.set(name, value))
