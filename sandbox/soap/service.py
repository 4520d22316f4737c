"""Makes a spyne service of operations that take and give any XML, told apart by SOAPAction."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import sandbox.soap.spyne_import  # noqa: F401

# isort: split
from spyne import AnyXml, Application, MethodContext, Service, rpc
from spyne.protocol.soap import Soap11
from spyne.server import ServerBase

from sandbox.soap.envelope import serialise, wrap
from sandbox.soap.xml import Element

Context = TypeVar("Context")


class UnknownActionError(Exception):
    """No operation has this SOAPAction."""


@dataclass(slots=True)
class _Invocation:
    operation: str
    message: Element
    context: Any = None
    failure: Exception | None = None


class _ByAction(Soap11):  # type: ignore[misc]
    """Works on the tree that was verified: spyne's own parser drops what a signature may cover."""

    def create_in_document(self, ctx: Any, charset: str | None = None) -> None:
        ctx.in_document = ctx.udc.message.getroottree().getroot()

    def decompose_incoming_envelope(self, ctx: Any, message: Any = None) -> None:
        # The operations share one body element, so spyne's dispatch by its name cannot work.
        ctx.method_request_string = ctx.udc.operation
        ctx.in_body_doc = ctx.udc.message

    def deserialize(self, ctx: Any, message: Any) -> None:
        ctx.in_object = ctx.in_body_doc

    def serialize(self, ctx: Any, message: Any) -> None:
        ctx.out_document = wrap(ctx.out_object[0])

    def create_out_string(self, ctx: Any, charset: str | None = None) -> None:
        ctx.out_string = [serialise(ctx.out_document)]


class SoapService(Generic[Context]):
    def __init__(
        self,
        name: str,
        namespace: str,
        operations: Mapping[str, str],
        answer: Callable[[Element, Context], Element],
    ) -> None:
        """`operations` gives the name of the operation for each SOAPAction."""
        self._operations = operations
        methods = {operation: _method(operation, answer) for operation in operations.values()}
        application = Application(
            [type(Service)(name, (Service,), methods)],
            namespace,
            name=name,
            in_protocol=_ByAction(),
            out_protocol=_ByAction(),
        )
        self._server = ServerBase(application)

    def operation_for(self, soap_action: str | None) -> str:
        """Takes the header's value, quoted or bare."""
        if (action := bare_action(soap_action)) not in self._operations:
            raise UnknownActionError(action)
        return self._operations[action]

    def invoke(self, operation: str, message: Element, context: Context) -> bytes:
        """The reply's envelope. What `answer` raises comes out here, so a caller can roll back."""
        invocation = _Invocation(operation, message, context)
        initial = MethodContext(self._server, MethodContext.SERVER)
        initial.udc = invocation
        [ctx] = self._server.generate_contexts(initial)
        self._server.get_in_object(ctx)
        self._server.get_out_object(ctx)
        # spyne's contexts refer to each other, and must not keep a large tree alive.
        initial.udc = ctx.udc = ctx.in_object = ctx.in_body_doc = ctx.in_document = None
        initial.in_body_doc = initial.in_document = None
        if invocation.failure is not None:
            raise invocation.failure
        self._server.get_out_string(ctx)
        reply = b"".join(ctx.out_string)
        ctx.out_object = ctx.out_document = ctx.out_string = None
        ctx.close()
        return reply


def bare_action(soap_action: str | None) -> str:
    action = (soap_action or "").strip()
    return action[1:-1] if len(action) > 1 and action[0] == action[-1] == '"' else action


def _method(name: str, answer: Callable[[Element, Any], Element]) -> Any:
    def operation(ctx: Any, message: Element) -> Element | None:
        try:
            return answer(message, ctx.udc.context)
        except Exception as error:  # spyne would log it and turn it into a fault of its own.
            ctx.udc.failure = error
            return None

    operation.__name__ = name  # spyne keys its methods by it.
    return rpc(AnyXml, _returns=AnyXml, _body_style="bare")(operation)
