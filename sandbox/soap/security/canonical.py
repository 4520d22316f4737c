"""Canonical XML of one element of a document, as XML Signature defines it."""

from dataclasses import dataclass, replace
from typing import Final

from lxml import etree

from sandbox.soap.security.names import EXCLUSIVE_C14N, INCLUSIVE_C14N
from sandbox.soap.security.result import CheckError, quoted
from sandbox.soap.xml import Element, local_name

# At each element, libxml2 searches the namespaces in scope once for each that it may have to write.
MAX_NAMESPACES: Final = 64
_MAX_NAMESPACE_STEPS: Final = 50_000_000
_COUNT_ELEMENTS: Final = etree.XPath("count(descendant-or-self::*)")

DEFAULT_PREFIX: Final = "#default"

_XML_ATTRIBUTE: Final = "{http://www.w3.org/XML/1998/namespace}"


@dataclass(frozen=True, slots=True)
class Method:
    exclusive: bool
    comments: bool = False
    prefixes: tuple[str, ...] = ()


EXCLUSIVE: Final = Method(exclusive=True)
INCLUSIVE: Final = Method(exclusive=False)
METHODS: Final = {
    EXCLUSIVE_C14N: EXCLUSIVE,
    EXCLUSIVE_C14N + "WithComments": Method(exclusive=True, comments=True),
    INCLUSIVE_C14N: INCLUSIVE,
    INCLUSIVE_C14N + "#WithComments": Method(exclusive=False, comments=True),
}


def read_method(element: Element) -> Method:
    """From a `CanonicalizationMethod` or a `Transform`."""
    method = METHODS.get(element.get("Algorithm", ""))
    if method is None:
        message = f"The canonicalisation {quoted(element.get('Algorithm'))} is not supported"
        raise CheckError("security.canonicalisation", message, f"Use {EXCLUSIVE_C14N}.", element)
    if method.exclusive and len(element):
        for listing in element.iterchildren(f"{{{EXCLUSIVE_C14N}}}InclusiveNamespaces"):
            prefixes = listing.get("PrefixList", "").split(maxsplit=MAX_NAMESPACES)
            if len(prefixes) > MAX_NAMESPACES:
                raise _too_many_namespaces(listing)
            return replace(method, prefixes=tuple(prefixes))
    return method


def canonicalise(element: Element, method: Method) -> bytes:
    _refuse_costly(element, method)
    try:
        if not method.exclusive or DEFAULT_PREFIX in method.prefixes:
            element = _standalone(element, inherit=not method.exclusive)
        return etree.tostring(
            element,
            method="c14n",
            exclusive=method.exclusive,
            with_comments=method.comments,
            inclusive_ns_prefixes=list(method.prefixes) or None,
        )
    except etree.LxmlError:
        message = f"The element {quoted(local_name(element))} has no canonical form"
        hint = "Every namespace in it or around it must be an absolute URI."
        raise CheckError("security.canonicalisation", message, hint, element) from None


def token_forms(token: Element, method: Method) -> list[bytes]:
    """The outputs of the STR-Transform, which always declares a default namespace.

    Where the token inherits one, Java libraries differ on whether to write that or an empty one.
    """
    forms = []
    for prefixes in ((), (DEFAULT_PREFIX,)):
        form = canonicalise(token, replace(method, prefixes=prefixes))
        # In canonical form a default namespace comes first, and a token has at least its id.
        name, _, rest = form.partition(b" ")
        forms.append(form if rest.startswith(b"xmlns=") else name + b' xmlns="" ' + rest)
    return forms


def _refuse_costly(element: Element, method: Method) -> None:
    in_scope = most = len(element.nsmap)
    for event, _ in etree.iterwalk(element, events=("start-ns", "end-ns")):
        in_scope += 1 if event == "start-ns" else -1
        most = max(most, in_scope)
        if most > MAX_NAMESPACES:
            break
    if most > MAX_NAMESPACES:
        raise _too_many_namespaces(element)
    searched = len(method.prefixes) if method.exclusive else most
    if searched and _COUNT_ELEMENTS(element) * searched * most > _MAX_NAMESPACE_STEPS:
        message = "A signed part has too many namespaces for its size and its canonicalisation"
        hint = f"Use {EXCLUSIVE_C14N} with no prefix list, or declare fewer namespaces."
        raise CheckError("security.limit", message, hint, element)


def _standalone(element: Element, *, inherit: bool) -> Element:
    """A copy that is a document's root, with every namespace that is in scope.

    Below the root, lxml's inclusive form invents `xmlns=""` and omits inherited `xml:` attributes.
    """
    parser = etree.XMLParser(huge_tree=True, collect_ids=False)
    # lxml drops a listed prefix that its parser has never seen, so let it see this one.
    etree.fromstring(f'<a xmlns:a="{DEFAULT_PREFIX}"/>', parser)
    copy = etree.fromstring(etree.tostring(element, with_tail=False), parser)
    for ancestor in element.iterancestors() if inherit else ():
        for attribute, value in ancestor.items():
            if attribute.startswith(_XML_ATTRIBUTE) and attribute not in copy.attrib:
                copy.set(attribute, value)
    return copy


def _too_many_namespaces(at: Element) -> CheckError:
    message = f"A signed element has over {MAX_NAMESPACES} namespace prefixes"
    return CheckError("security.limit", message, "Declare only the namespaces in use.", at)
