"""ERCOT's namespaces, and the building of elements in them."""

from typing import Final

from lxml import etree

from sandbox.soap.xml import Element

EWS: Final = "http://www.ercot.com/schema/2007-06/nodal/ews"
MESSAGE: Final = "http://www.ercot.com/schema/2007-06/nodal/ews/message"
NOTIFICATION: Final = "http://www.ercot.com/schema/2007-06/nodal/notification"
SERVICE: Final = "http://www.ercot.com/wsdl/2007-06/nodal/ewsConcrete"

# What goes before a local name to make an lxml tag.
IN_EWS: Final = f"{{{EWS}}}"
IN_MESSAGE: Final = f"{{{MESSAGE}}}"
IN_NOTIFICATION: Final = f"{{{NOTIFICATION}}}"


def payload_root(name: str, *, notification: bool = False) -> Element:
    """Real clients look for the literal prefix, which is one higher in a notification."""
    return etree.Element(IN_EWS + name, nsmap={"ns2" if notification else "ns1": EWS})


def add(parent: Element, name: str, text: str | None = None) -> Element:
    child = etree.SubElement(parent, IN_EWS + name)
    child.text = text
    return child
