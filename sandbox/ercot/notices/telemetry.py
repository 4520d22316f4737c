"""The notices of the energy management system, and the one of the network model's."""

from functools import partial
from typing import Final

from sandbox.ercot.edition import Edition
from sandbox.ercot.notices.notice import BOTH, NODAL, RTCB, Audience, Notice, Origin

_alarm = partial(Notice, Origin.TELEMETRY, "Telemetry", "High", Audience.QSE)
_overload = partial(Notice, Origin.TELEMETRY, "Telemetry", "High", Audience.TSP, "BCABRANCH")
_to_all = partial(Notice, Origin.TELEMETRY, "Market Message", "Low", Audience.ALL_PARTICIPANTS)


def _at_substation(code: str, text: str, editions: tuple[Edition, ...] = NODAL) -> Notice:
    """The wording of 2009, which a few alarms still have."""
    return _alarm(code, "QSE:{qse}, SUBSTATION:{substation}, UNIT:{unit}," + text, editions)


def _of_unit(codes: str, text: str, editions: tuple[Edition, ...] = BOTH) -> list[Notice]:
    prefix = "QSE: {qse} UNIT: {unit} ALERT: "
    return [_alarm(code, prefix + text, editions) for code in codes.split()]


def _of_load(codes: str, text: str) -> list[Notice]:
    return [_alarm(code, "QSE: {qse} LOAD: {unit} ALERT: " + text, RTCB) for code in codes.split()]


NOTICES: Final = (
    *_of_unit("RLCUHSL", "TEL HSL BELOW 0"),
    *_of_unit("RLCULSL", "TEL LSL BELOW 0"),
    *_of_unit("RLCHSLAS", "HSL MINUS LSL BELOW SUM OF AS RESP", NODAL),
    *_of_unit("RLCSCEUR", "SURAMP BELOW 0", NODAL),
    *_of_unit("RLCSCEDR", "SDRAMP BELOW 0", NODAL),
    *_of_unit("RLCCCNO", "INVALID CC CONFIG"),
    *_of_unit("RLCHLSL", "INVALID TEL HSL OR LSL"),
    *_of_unit("RLCXGTBD", "INVALID TEL RST"),
    *_of_unit("RLCSUSMW", "SUSPECT TEL HDL=LDL=MW"),
    *_of_unit("RLCRSTMW", "INCONSIST RST AND MW"),
    *_of_unit("RLCLHSL", "TEL HSL BELOW 0", RTCB),
    *_of_unit("RLCLLSL RLCHLTL RLCLHLTL", "TEL LSL BELOW 0", RTCB),
    *_of_unit("RLCNEGRR", "NEG RAMP RATE", RTCB),
    *_of_unit("RLCSOCMX", "SOC > MXSOC", RTCB),
    *_of_unit("RLCSOCMN", "SOC<MNSOC", RTCB),
    *_of_unit("RLCUCBNC", "INCONSIST RST AND MW", RTCB),
    # ERCOT lists the following codes in groups; which goes with which service is read from them.
    *_of_unit("RLCNURURR", "NEG REGUP RAMP RATE", RTCB),
    *_of_unit("RLCNURDRR", "NEG REGDN RAMP RATE", RTCB),
    *_of_unit("RLCNUECRR", "NEG ECRS RAMP RATE", RTCB),
    *_of_unit("RLCNUNSRR", "NEG NS RAMP RATE", RTCB),
    *_of_load("RLCLRURR", "NEG REGUP RAMP RATE"),
    *_of_load("RLCLRDRR", "NEG REGDN RAMP RATE"),
    *_of_load("RLCLECRR", "NEG ECRS RAMP RATE"),
    *_of_load("RLCLNSRR", "NEG NS RAMP RATE"),
    *_of_unit("RLCNEGPF RLCUPFRC", "NEG RRSPFR MW CAP", RTCB),
    *_of_unit("RLCNEGFF RLCUFFRC", "NEG RRSFFR MW CAP", RTCB),
    *_of_unit("RLCNEGUF", "NEG RRSUFR MW CAP", RTCB),
    *_of_load("RLCLPFRC", "NEG RRSPFR MW CAP"),
    *_of_load("RLCLFFRC", "NEG RRSFFR MW CAP"),
    *_of_load("RLCLUFRC", "NEG RRSUFR MW CAP"),
    *_of_unit("RLCRURRQ RLCURGUQ", "REGUP RR > Qual MW", RTCB),
    *_of_unit("RLCRDRRQ RLCURGDQ", "REGDN RR > Qual MW", RTCB),
    *_of_unit("RLCECRRQ RLCUECRQ", "ECRS RR > Qual MW", RTCB),
    *_of_unit("RLCNSRRQ RLCUNSQ", "NS RR > Qual MW", RTCB),
    *_of_load("RLCLRGUQ", "REGUP RR > Qual MW"),
    *_of_load("RLCLRGDQ", "REGDN RR > Qual MW"),
    *_of_load("RLCLECRQ", "ECRS RR > Qual MW"),
    *_of_load("RLCLNSQ", "NS RR > Qual MW"),
    *_of_unit("RLCRRPFQ RLCUPFRQ", "RRSPFR MW > Qual MW", RTCB),
    *_of_unit("RLCRRFFQ RLCUFFRQ", "RRSFFR MW > Qual MW", RTCB),
    *_of_unit("RLCRRUFQ", "RRSUFR MW > Qual MW", RTCB),
    *_of_load("RLCLPFRQ", "RRSPFR MW > Qual MW"),
    *_of_load("RLCLFFRQ", "RRSFFR MW > Qual MW"),
    *_of_load("RLCLUFRQ", "RRSUFR MW > Qual MW"),
    *_of_load("RLCLRUFQ RLCSPUFQ", "UFR MW > Qual MW"),
    *_of_load("RLCLRFFQ RLCSPFFQ", "FFR MW > Qual MW"),
    *_of_load("RLCLRECQ RLCSPECQ", "ECRS MW > Qual MW"),
    *_of_load("RLUFARM", "HSUF DISARMED UFR/FFR/ECRS MW >0"),
    _alarm("BCRSMTCH", "ALERT :{unit} - TEL MW= {mw:number} TRANS SUM= {line_mw:number}"),
    _at_substation("BCVOLLUN", "SE SGU ERROR MW={mw:number} TSUM={line_mw:number},", BOTH),
    _at_substation("RLCHCAP", "HSL > THAN CURCAP", BOTH),
    _at_substation("RLCUHSL", "HSL < 0"),
    _at_substation("RLCULSL", "LSL < 0"),
    _at_substation("URGDASRT", "{service:REGUP|REGDWN} AS RESP < 0"),
    _at_substation("URRASRT", "RESP AS RESP < 0"),
    _at_substation("UNSRSRT", "NSPIN AS RESP < 0"),
    _at_substation("URRASRS", "RESP AS SCHED < 0"),
    _at_substation("UNSRSRSS", "NSPIN AS SCHED < 0"),
    _at_substation("RLCHSLAS", "HSL < AS SCHED SUM"),
    _at_substation("RLCSCEUR", "CALC SCEDURR < 0"),
    _at_substation("RLCSCEDR", "CALC SCEDDRR < 0"),
    _at_substation("RLCCCNO", "INVALID CC CONFIG NO"),
    _at_substation("RLCXGTBD", "INVLD RESSTSCODE"),
    _at_substation("BCRSMTCH", "INCONSIST BRCH GEN"),
    _at_substation("RLCSUSMW", "SUSPECT HDL=LDL=MW"),
    _at_substation("RLCRSTMW", "INCONSIT RESCODE & MW"),
    _at_substation("UREGUP", "REGUP PF < 0"),
    _at_substation("UREGDN", "REGDOWN PF < 0"),
    _alarm(
        "RLCHLSL", "QSE:{qse}, UNIT:{unit},INVALID HSL OR LSL \u2013 UPDT {mw:number} MW", NODAL
    ),
    _overload("ALERT: {substation} : {equipment} {mva:number} {measure:TEL|SE} OVERLOAD"),
    _overload("DETECTED CHANGE IN ACTIVE CONSTRAINTS - {constraint}", NODAL),
    _to_all("LFUPDT", "ERCOT 7 DAY LF UPDATED {time:iso_time}"),
    _to_all(
        "EMS-LDF-UPDATE-VERIFICATION",
        "EMS-LDF-UPDATE-VERIFICATION completed on {time:iso_time}. "
        "The LDF Report will be available by {available:iso_time}",
    ),
    # ERCOT gives these two no code.
    _alarm("EMS-SUSPECT-VALUE", "QSE:{qse}, UNIT:{unit},USED {value:number} FOR SUSPECT", NODAL),
    Notice(
        Origin.NETWORK_MODEL,
        "Notification",
        "Medium",
        Audience.TSP,
        "NMMS-STATUS-CHANGE",
        "Auto forwarded by a Rule:\n"
        "Status change for {request:NOMCR|SAMR|Interim Update} - Number: '{number}', "
        "Name: '{name}' to {status}\n"
        "Below are the NOMCR details:\n"
        "Market Participant Account  User  Energize Date  Short Description  Long Description\n"
        "{qse}  {user}  {energize_day:date}  {name}  {description}\n"
        "Last Modified Date\n{time:time}",
    ),
)
