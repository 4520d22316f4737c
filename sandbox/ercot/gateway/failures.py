"""Failures that are not the request's: those on demand, and those of the database."""

from collections.abc import Callable
from contextlib import suppress

from sandbox.ercot import rejection
from sandbox.ercot.catalogue import SYNONYMS
from sandbox.ercot.gateway.inspection import Inspection
from sandbox.ercot.messages import Refusal, Reply, Request
from sandbox.ercot.responses import response_message
from sandbox.soap import envelope
from sandbox.soap.envelope import SoapFault
from sandbox.soap.security import verify
from sandbox.world.clock import real_now
from sandbox.world.faults.model import Effect
from sandbox.world.gateway import mishaps
from sandbox.world.gateway.exchanges import parse_request, witnessed
from sandbox.world.gateway.mishaps import Mishap
from sandbox.world.journal import Exchange
from sandbox.world.turn import Turn


def meet_fault(turn: Turn, inspection: Inspection, exchange: Exchange) -> Mishap:
    verb = exchange.verb and SYNONYMS.get(exchange.verb, exchange.verb)
    effects = mishaps.ON_THE_WAY if inspection.objection else mishaps.ON_A_SOUND_REQUEST
    if not inspection.objection and (verb, exchange.noun) in rejection.SUBMISSIONS:
        effects |= {Effect.REJECT}
    mishap = mishaps.draw(turn, "ercot", verb, exchange, effects)
    if mishap.effect is Effect.FATAL:
        inspection.object(Refusal(mishap.text, mishap.finding(), code="FATAL"))
    elif mishap.effect is Effect.FAULT:
        inspection.object(SoapFault(mishap.finding(), mishap.text, "Server"))
    return mishap


def fatal_reply(body: bytes, content_type: str, text: str, sign: Callable[[bytes], bytes]) -> bytes:
    """For when there is no database, and so neither a market clock nor a journal."""
    noun, user_id, message_id, signed = "", None, None, False
    with suppress(SoapFault):
        root = parse_request(Exchange("", ""), body, content_type)
        request = Request(envelope.body_content(root))
        noun, user_id, message_id = request.noun, request.user_id, request.message_id
        witnessed(Exchange("", "", verb=request.verb[:100], noun=noun[:100]))
        signed = verify(root).signed
    reply = Reply(code="FATAL", errors=[text])
    message = response_message(
        "reply", noun, reply, real_now(), user_id=user_id, message_id=message_id
    )
    document = envelope.serialise(envelope.wrap(message))
    return sign(document) if signed else document
