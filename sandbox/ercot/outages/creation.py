"""`create OutageSet`, which stores all of a request or none of it, and `get mRID`."""

from collections.abc import Iterator, Sequence

from sandbox.ercot import leniency
from sandbox.ercot.desk.reading import checked, payload
from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.namespaces import payload_root
from sandbox.ercot.outages import equipment, reading, rendering, timing
from sandbox.ercot.outages.book import Book
from sandbox.ercot.outages.marks import MOST_OUTAGES
from sandbox.ercot.outages.model import TRANSMISSION, Outage
from sandbox.ercot.outages.payload import fields, find, find_all, is_true
from sandbox.ercot.outages.problems import Problem, refusal, refuse_any, wrong
from sandbox.soap.xml import Element
from sandbox.world.registry import Role


def create(call: Call) -> Reply:
    document = payload(call, "OutageSet", mend=reading.mend_sample)
    entries = _entries(document)
    if (count := sum(len(_equipment(e)) * len(_occasions(e)) for e in entries)) > MOST_OUTAGES:
        limit = f"at most {MOST_OUTAGES}"
        raise refusal(document, wrong("outage.size", "The number of outages", count, limit))
    admission = Admission(call)
    made = [(entry, _admit_entry(admission, entry)) for entry in entries]
    admission.book.save(call.sender)
    root, registry = payload_root("OutageSet"), call.turn.registry
    for entry, outages in made:
        if find(entry, "Recurrence") is not None and find(entry, "Group") is None:
            rendering.add_recurrence(root, outages, registry)
        else:
            rendering.add_outages(root, outages, registry)
    return Reply(root, names_format=False)


def get_mrid(call: Call, document: Element) -> Reply:
    """The last token is left empty, because only creating an outage assigns it."""
    ids = []
    for entry in _entries(checked(call, document, "OutageSet", mend=reading.mend_sample)):
        if (kind := fields(find(entry, "OutageInfo")).get("outageType")) is None:
            raise refusal(entry, wrong("outage.required", "OutageInfo", None, "given"))
        ids += [f"{call.sender}.OTG.{kind}.{reading.category_of(e)}." for e in _equipment(entry)]
    return Reply(ids=ids)


class Admission:
    """Judges new outages in turn, each against those before it."""

    def __init__(self, call: Call) -> None:
        self.call = call
        self.book = Book(call.turn, call.request.user_id or call.sender)
        self._by_equipment: dict[tuple[str, str], list[Outage]] = {}
        for outage in self.book.of(call.sender):
            self.others(outage).append(outage)

    def others(self, outage: Outage) -> list[Outage]:
        # Breakers and switches are named only within their station.
        key = (outage.name, outage.equipment.get("fromStation", ""))
        return self._by_equipment.setdefault(key, [])

    def admit(self, outage: Outage, at: Element) -> None:
        call, turn = self.call, self.call.turn
        refuse_any(at, equipment.size_problems(outage))
        if auto := turn.settings.auto_register:
            self._register(outage)
        registry, others = turn.registry, self.others(outage)
        refuse_any(
            at,
            [
                *equipment.equipment_problems(outage, registry, call.edition, auto_register=auto),
                *timing.new_schedule_problems(outage, call.now),
                *timing.opportunity_problems(outage, registry, call.now, auto_register=auto),
                *timing.sequel_problems(outage, others),
            ],
        )
        self.warn(outage, at)
        self.book.open(outage)
        self.book.accept_if_far_ahead(outage)
        others.append(outage)

    def warn(self, outage: Outage, at: Element) -> None:
        others = [other for other in self.others(outage) if other is not outage]
        found = list(timing.warnings(outage, others, self.call.now))
        self.call.findings += [each.finding(at, "warning") for each in found]
        outage.warning, outage.acknowledged = ". ".join(each.cause for each in found), False

    def _register(self, outage: Outage) -> None:
        turn = self.call.turn
        registry = turn.registry
        if outage.category == TRANSMISSION and outage.participant not in registry.participants:
            registry = registry.with_participant(
                outage.participant, role=Role.TRANSMISSION_PROVIDER
            )
        if (registry := equipment.with_resource(registry, outage)) is not turn.registry:
            turn.set_registry(registry)


def _admit_entry(admission: Admission, entry: Element) -> list[Outage]:
    call, outages = admission.call, []
    refuse_any(entry, _head_problems(call, entry))
    notes, grouped = reading.read_notes(entry), find(entry, "Group") is not None
    for occasion in _occasions(entry):
        schedule = reading.read_schedule(occasion)
        group_id = admission.book.new_group_id(call.sender) if grouped else None
        for element in _equipment(entry):
            outage = reading.draft(call, entry, element, schedule)
            outage.group_id = group_id
            outage.add_notes(notes)
            admission.admit(outage, element)
            outage.acknowledged = is_true(
                fields(find(entry, "OutageInfo")).get("warningAcknowledge")
            )
            outages.append(outage)
    return outages


def _head_problems(call: Call, entry: Element) -> Iterator[Problem]:
    rule, info = "outage.required", fields(find(entry, "OutageInfo"))
    if not info:
        yield wrong(rule, "OutageInfo", None, "given")
        return
    if not info.get("Disclaimer", "").strip():
        yield wrong(rule, "OutageInfo/Disclaimer", info.get("Disclaimer"), "given")
    if not is_true(info.get("disclaimerAck")):
        yield wrong(rule, "OutageInfo/disclaimerAck", info.get("disclaimerAck"), "true")
    if find(entry, "OutageInfo/Requestor/userFullName") is None:
        problem = wrong(rule, "OutageInfo/Requestor/userFullName", None, "given")
        if call.turn.settings.lenient:
            hint = "ERCOT requires it, though its schema does not."
            call.findings.append(leniency.excused("required", problem.cause, hint, entry))
        else:
            yield problem


def _entries(document: Element) -> list[Element]:
    if not (entries := find_all(document, "Outage")):
        raise refusal(document, Problem("outage.shape", "The OutageSet holds no Outage"))
    return entries


def _occasions(entry: Element) -> Sequence[Element | None]:
    return find_all(entry, "Recurrence/datesList/dates") or [find(entry, "Schedule")]


def _equipment(entry: Element) -> list[Element]:
    single, group = reading.equipment_in(entry), find(entry, "Group")
    found = single if group is None else reading.equipment_in(group)
    if not found or (single and group is not None):
        cause = "An Outage holds one of ResourceOutage, TransmissionOutage and a Group with members"
        raise refusal(entry, Problem("outage.shape", cause))
    return found
