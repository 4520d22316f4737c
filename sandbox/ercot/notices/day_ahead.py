"""The market system's notices about trades, the day-ahead market and unit commitment."""

from functools import partial
from typing import Final

from sandbox.ercot.notices.notice import NODAL, RTCB, Audience, Notice, Origin

_market = partial(Notice, Origin.MARKET)
_trade = partial(_market, "Reported Trade", "High", Audience.QSE)
_own_data = partial(_market, "QSE Data Available", "Low", Audience.QSE)
_public_data = partial(_market, "QSE Data Available", "Low", Audience.ALL_QSES)
_commitment = partial(_market, "RUC Commitment", "Low", Audience.QSE)
_to_all = partial(_market, "Market Message", "Low", Audience.ALL_QSES)
_to_one = partial(_market, "Market Message", "Low", Audience.QSE)

_TRADE: Final = (
    "Trade {action:Submission|Cancel} update by {submitter}: Confirmed: {confirmed:YES|NO}, "
    "for Trade Date: {day:date}, Buyer: {buyer}, Seller: {seller}"
)
_READY: Final = "for operating date {day:date} are available."
_SASM: Final = "for SASM ID {sasm:digit_time}"
_SASM_FROM: Final = _SASM + " from operating date {first_day:month_day} hour {first_hour:hour}"
_SASM_READY: Final = (
    _SASM_FROM + " through operating date {last_day:month_day}/{last_hour:hour} are available."
)

NOTICES: Final = (
    _trade("CM-CAPTRD-NOTF", "Capacity " + _TRADE),
    _trade("CM-ENGTRD-NOTF", "Energy " + _TRADE + ", Settlement Point: {point}"),
    _trade("CM-ASTRD-NOTF", "AS {service} " + _TRADE),
    _to_all("CM-MKTOPEN-NOTF", "Market has opened for {day:date}."),
    _own_data(
        "DAM-ASOBL-RPT",
        "Reports on AS obligation for operating day {day:date} are available",
        NODAL,
    ),
    _own_data("DAM-ASOBLADV-RPT", "Reports on AS Obligation " + _READY, RTCB),
    _own_data("DAM-ASOBLFNL-RPT", "Reports on AS Obligation fnl " + _READY, RTCB),
    _to_all("AS-DEPLOYFACT-NOTF", "AS DEPLOY FACTOR is ready for {day:digit_date}", RTCB),
    _to_all("DAM-SCED-ASDC-NOTF", "ASDC for SCED/DAM is ready for {day:dashed_date}", RTCB),
    _to_all("DAM-P2VAL-NOTF", "Phase2 Validation has completed for the date: {day:date}"),
    _market(
        "Market Message",
        "Medium",
        Audience.QSE,
        "DAM-P2VAL-ERR",
        "Phase2 Validation has failed for the date: {day:date}, type: {product}. "
        "Please find the details in the report {report}.",
    ),
    _to_all("DAM-CLOSE-NOTF", "DAM has closed for {day:date}"),
    _market(
        "Watch",
        "High",
        Audience.ALL_QSES,
        "DAM-ASINSUFF-NOTF",
        "Due to AS Insufficiency, DAM market for {day:date} has reopened for AS offer "
        "resubmission. The DAM market will close today at {closes:clock}.",
        NODAL,
    ),
    _public_data("DAM-ASINSUFF-RPT", "Reports on AS Insufficiency " + _READY, NODAL),
    _to_all("DAM-RECLOSE-NOTF", "DAM has closed due to AS Insufficiency for {day:date}."),
    _own_data("DAM-ASAWD-RPT", "Reports on AS Awards " + _READY),
    _own_data("DAM-TPAWD-RPT", "Reports on 3Part Awards " + _READY),
    _own_data("DAM-ENGYAWD-RPT", "Reports on Energy Awards " + _READY),
    _own_data("DAM-CRRAWD-RPT", "Reports on CRR Awards " + _READY),
    _own_data("DAM-PTPAWD-RPT", "Reports on PTP Obligation Awards " + _READY),
    _own_data("DAM-AOOAWD-RPT", "Reports on AS-Only Awards " + _READY, RTCB),
    _public_data("DAM-ASMCPC-RPT", "Reports on AS MCPC " + _READY),
    _to_all("PRC_CORR_DAM", ""),
    _to_one(
        "CM-1430CK-NOTF",
        "{commodity:AS|Energy} Offer for Resource: {resource}, DATE: {day:date}, exceeds the "
        "RTSWCAP of: {cap:number} for {commodity:AS|Energy} for one or more hours and has been "
        "canceled.",
        RTCB,
    ),
    _to_one("AS-TRADEOVERAGE1430-NOTF", "has completed at {time:time}", RTCB),
    _to_all("DRUC-CLOSE-NOTF", "DRUC has closed for {day:date}"),
    _commitment("DRUC-AWD-RPT", "Reports on DRUC Awards " + _READY),
    _commitment(
        "HRUC-AWD-RPT",
        "Reports on HRUC Awards for operating date {day:date} hr {hour:hour} are available.",
    ),
    _to_all("WRUC-COMP-NOTF", "WRUC has completed for {day:date}."),
    _to_all("RUC-ASDC-NOTF", "ASDC for RUC is ready for {day:dashed_date}", RTCB),
    _to_all(
        "SASM-STDYPER-NOTF",
        "SASM study period " + _SASM + " set from {first_day:month_day} hour {first_hour:hour} "
        "to {last_day:month_day} hour {last_hour:hour}.",
        NODAL,
    ),
    _to_one(
        "SASM-ASOBL-RPT",
        "Reports on SASM Obligation " + _SASM_FROM + " through operating date "
        "{last_day:month_day} hour {last_hour:hour} are available.",
        NODAL,
    ),
    _to_all(
        "SASM-OPEN-NOTF",
        "SASM has opened " + _SASM + " for Self AS submission. SASM will close at {closes:clock}.",
        NODAL,
    ),
    _to_all("SASM-CLOSE-NOTF", "SASM has closed for Self AS submission.", NODAL),
    _to_all("SASM-ASAWD-RPT", "Reports on SASM Awards " + _SASM_READY, NODAL),
    _public_data("SASM-ASMCPC-RPT", "Reports for SASM AS MCPC " + _SASM_READY, NODAL),
    _to_all("PRC_CORR_SASM", "", NODAL),
)
