"""The names of ancillary services, which differ from one product and report to the next."""

from typing import Final, NamedTuple


class Grade(NamedTuple):
    """One way of providing a service, as awards and offer curves tell them apart."""

    service: str
    # The row of an award, and the element in it that holds the price.
    row: str
    price: str
    # Its name in TotalASOffers, and in TotalASSoldDAM.
    offered_as: str
    sold_as: str


# By asType.
GRADES: Final = {
    "Reg-Up": Grade("Reg-Up", "OnLineReserves", "REGUP", "Reg-Up", "REGUP"),
    "Reg-Down": Grade("Reg-Down", "RegDown", "REGDN", "Reg-Down", "REGDN"),
    "On-Non-Spin": Grade("Non-Spin", "OnLineReserves", "ONNS", "Non-Spin", "NSPIN"),
    "Off-Non-Spin": Grade("Non-Spin", "OffLineNonSpin", "OFFNS", "Non-Spin", "NSPIN"),
    "RRSUF": Grade("RRS", "OnLineReserves", "RRS", "RRSUF", "RRSUF"),
    "RRSFF": Grade("RRS", "OnLineReserves", "RRS", "RRSFF", "RRSFF"),
    "RRSPF": Grade("RRS", "OnLineReserves", "RRS", "RRSPF", "RRSPF"),
    "ECRSS": Grade("ECRS", "OnLineReserves", "ECRS", "ECRSS", "ECRSS"),
    "ECRSM": Grade("ECRS", "OnLineReserves", "ECRS", "ECRSM", "ECRSM"),
    "OFFEC": Grade("ECRS", "OffLineNonSpin", "ECRS", "ECRSS", "ECRSS"),
}
# What the background provides.
USUAL_GRADE: Final = {
    "Reg-Up": "Reg-Up",
    "Reg-Down": "Reg-Down",
    "RRS": "RRSPF",
    "Non-Spin": "On-Non-Spin",
    "ECRS": "ECRSS",
}
# By the element of a COP's ASCapacity.
PLANNED_AS: Final = {
    "regUp": "Reg-Up",
    "regDown": "Reg-Down",
    **dict.fromkeys(("rrsPF", "rrsFF", "rrsUF"), "RRS"),
    "nonSpin": "Non-Spin",
    "ecrs": "ECRS",
}

_PRICED_AS: Final = {
    "REGUP": "Reg-Up",
    "REGDN": "Reg-Down",
    "RRS": "RRSPF",
    "RRSPF": "RRSPF",
    "RRSFF": "RRSFF",
    "RRSUF": "RRSUF",
    "ONNS": "On-Non-Spin",
    "OFFNS": "Off-Non-Spin",
    "ECRS": "ECRSS",
    "OFFEC": "OFFEC",
}
# By the element of an ASOffer that holds the price.
SERVICE_PRICED_BY: Final = {name: GRADES[grade].service for name, grade in _PRICED_AS.items()}


def grade_priced_by(row: str, name: str, *, manual: bool) -> str | None:
    """Of an element in a row of an ASOffer. A `manual` resource cannot follow SCED."""
    if name == "ECRS" and row == "OffLineNonSpin":
        return "OFFEC"
    return "ECRSM" if name == "ECRS" and manual else _PRICED_AS.get(name)


def service_of(as_type: str) -> str:
    """Of any asType of an award, a trade or an AS-only offer."""
    if as_type == "NSPNM":
        return "Non-Spin"
    return GRADES[as_type].service if as_type in GRADES else as_type
