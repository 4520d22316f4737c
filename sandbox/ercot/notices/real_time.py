"""The market system's notices about the adjustment period and real time."""

from functools import partial
from typing import Final

from sandbox.ercot.notices.notice import NODAL, RTCB, Audience, Notice, Origin

_market = partial(Notice, Origin.MARKET)
_to_all = partial(_market, "Market Message", "Low", Audience.ALL_QSES)
_urgent_to_all = partial(_market, "Market Message", "High", Audience.ALL_QSES)
_to_one = partial(_market, "Market Message", "Medium", Audience.QSE)
_urgent_to_one = partial(_market, "Market Message", "High", Audience.QSE)
_warning = partial(_market, "Submission Warning", "Medium", Audience.QSE)
_plan_warning = partial(_market, "COP Warning", "Medium", Audience.QSE)
_operational = partial(_market, "Operational Information", "High")

_REPORT: Final = "Please find the details in the report {report}."
_WARNED: Final = "Reported warning(s) for Hour: {hour:hour} and Date: {day:date} " + _REPORT
_RESOURCE_HOUR: Final = (
    "failed for Resource: {resource}, Operating Date: {day:date} , Operating Hour: {hour:hour}"
)
_NODAL_DEPLOYMENT: Final = (
    "DEPLOY_MW: {mw:hundredths}, BEGIN_TIME: {begin:zoned_time}, END_TIME: {end:zoned_time}, "
    "DURATION: {hours:tenths} Hrs"
)
_RTCB_DEPLOYMENT: Final = (
    "DEPLOY_MW: {mw:hundredths}, BEGIN_TIME: {begin:zoned_iso_time}, "
    "END_TIME: {end:zoned_iso_time}, DURATION: {hours:number} Hrs {minutes:number} Mins"
)

NOTICES: Final = (
    _to_all("CM-ADJOPEN-NOTF", "Adjustment window has opened for {day:date}."),
    _to_all("CM-ADJCLOSE-NOTF", "Adjustment window has closed for {day:date} hr {hour:hour}."),
    _to_all("CM-OPHRCLOSE-NOTF", "Market has closed for {day:date} hr {hour:hour}."),
    _to_all("SCED-COMP-NOTF", "SCED has completed for {time:time}."),
    _to_all("RTD-COMP-NOTF", "RTD has completed for {time:time}"),
    _to_all("PRC_CORR_SCED", ""),
    _warning(
        "SCED-TWOHR-FAIL",
        "Two Hour Notification: Check FAILED due to missing Output Schedules/Energy Offer Curves "
        "for Resource: {resource}, Hour: {hour:hour} and Date: {day:date}",
    ),
    _warning(
        "SCED-TWOHR-FAIL",
        "Two Hour Notification: Output Schedule Validation FAILED for Hour: {hour:hour} and Date: "
        "{day:date}. Please find the details in the report MP_S_OUTSCHED_TwoHrNotif_{hour:hour}.",
    ),
    _warning("SCED-TWOHR-WARN", "Two Hour Notification: " + _WARNED),
    _warning(
        "SCED-ADJPER-FAIL",
        "End of Adjustment Period: Output Schedule Validation FAILED for Hour:{hour:hour} and "
        "Date: {day:date},. " + _REPORT,
    ),
    _warning("SCED-ADJPER-WARN", "End of Adjustment Period: " + _WARNED),
    _warning(
        "SCED-TELOS-NOTF",
        "Telemetered Output Schedule Notification: Output Schedule for Resource: {resource}",
    ),
    _market(
        "Submission Warning",
        "Low",
        Audience.QSE,
        "CM-EOCCK-NOTF",
        "Missing Energy Offer Curve for Resource: {resource}, DATE: {day:date}, "
        "Delivery Hour: {hour:hour}",
        RTCB,
    ),
    _warning("CM-ASOCK-NOTF", "AS Offer Check " + _RESOURCE_HOUR + ", AS_TYPE: {service}", RTCB),
    _warning(
        "CM-ESRCK-NOTF",
        "ESR Offer Check failed for Resource: {resource}, Operating Date: {day:date} , "
        "SCED at {time:iso_time}",
        RTCB,
    ),
    _warning(
        "CM-EOC-OS-NOTF",
        "Missing Energy Offer Curve or Output Schedule for Resource: {resource} "
        "for SCED {time:time}",
        RTCB,
    ),
    _warning(
        "CM-ASUND-FAIL-NOTF",
        "AS Undeliverable for: {resource} on trade date: {day:date} at delivery time {time:clock} "
        "for AS Type: {service}, RUC Type: {ruc}, Violated MW: {mw:number} [of {cop_mw:number}].",
    ),
    _warning(
        "DAM-DSRLDTEL-NOTF",
        "DSR Load Telemetry Notification: DSR Load Telemetry is lost for more than "
        "{minutes:number} mins",
        NODAL,
    ),
    _market(
        "COP Warning",
        "High",
        Audience.QSE,
        "CM-ASCK-FAIL",
        "AS Responsibility Check failed for Trade Date: {day:date}, Delivery Hour: {hour:hour} for "
        "AS Type: {service}. The Total COP is {cop_mw:number} MW and the AS Difference = "
        "{difference_mw:number} MW",
        NODAL,
    ),
    _plan_warning(
        "CM-CONSCK-FAIL",
        "Consistency Check for Resource Status " + _RESOURCE_HOUR + ", Cop Status: {cop_status}, "
        "Telemetered Status: {telemetered_status}",
    ),
    _plan_warning(
        "CM-COPCK-NOTF", "Cop Update Check " + _RESOURCE_HOUR + ", Cop Status: {cop_status}"
    ),
    _urgent_to_one(
        "CM-COPVAL-NOTF",
        "For CC Unit: {plant}, there are two or more modes online for Date: {day:date}",
    ),
    _urgent_to_one(
        "CM-COPVAL-NOTF",
        "For resource: {resource} the COP Status does not match with the other jointly owned units "
        "belonging to Physical {physical_resource} for Date: {day:date} for one or more hours",
    ),
    _to_one(
        "CM-COP-UPD-NOTF",
        "COP HSL for {resource} on trade date {day:date} hour {hour:hour} has been updated to "
        "{mw:number}",
    ),
    _to_one(
        "CM-SCED-NOTIF",
        "{resource} status {old_status} overridden to {new_status}, SCED at {time:iso_time}",
    ),
    _to_one(
        "CM-SCED-NOTIF", "{resource} buyback status: {buyback:Y|N}, set by SCED {time:iso_time}"
    ),
    _to_one(
        "CM-ASOVRD-NOTF",
        "AS capability has been derated for Resource : {resource}, AS Type: {service}, "
        "AS Limit: {mw:number} MW for SCED {time:time}",
        RTCB,
    ),
    # The specification of 2009 writes this code with underscores.
    _urgent_to_one(
        "CM_ASM_NOTF", "AS_TYPE: {service}, RES_NAME:{resource}, " + _NODAL_DEPLOYMENT, NODAL
    ),
    _urgent_to_one(
        "CM-ASM-NOTF", "AS_TYPE: {service}, RES_NAME:{resource}, " + _NODAL_DEPLOYMENT, NODAL
    ),
    _urgent_to_all("CM-ASM-NOTF", "AS_TYPE: {service}, " + _NODAL_DEPLOYMENT, NODAL),
    _operational(
        Audience.QSE,
        "CM-ASM-NOTF",
        "AS_TYPE: {service}, RES_NAME: {resource}, " + _RTCB_DEPLOYMENT + "., ID: {deployment};",
        RTCB,
    ),
    _operational(
        Audience.ALL_QSES, "CM-ASM-NOTF", "AS_TYPE: {service}, " + _RTCB_DEPLOYMENT + ";", RTCB
    ),
    _urgent_to_one(
        "CM-ASM-NOTF",
        "AS_TYPE: ERS, QSE_NAME: {qse}, RAMP_TYPE: {ramp:10|30}, GROUP_NUMBER: {group:number}, "
        "GROUP_TYPE: {group_type:t|d}, WS_TYPE: {weather:WS|NON-WS}, DEPLOY_MW: {mw:hundredths}, "
        "BUSINESS_HOUR: {period}, BEGIN_TIME: {begin:zoned_iso_time}",
    ),
    _operational(
        Audience.ALL_QSES,
        "CM-ASM-NOTF",
        "ERCOT Emergency Response Service-{ramp:10|30} is Being {action:Deployed|Recalled}",
    ),
    _market(
        "Market Message",
        "Low",
        Audience.QSE,
        "CM-VDI-NOTF",
        "Verbal Dispatch Instructions for acknowledgement have been sent for the Resource: "
        "{resource}",
    ),
    _to_one(
        "CM-VDI-NOTIF",
        "Verbal Dispatch Instructions for FFSS have been sent for Resource {resource} with "
        "deployed MW of {mw:number}, Initiation Time {begin:time}, Completion Time is "
        "{end:time_or_null}",
    ),
    _urgent_to_all(
        "CM-SWCAP-NOTF", "SWCAP has been changed for {market:AS/ENGY|AS|ENGY} to {cap:hundredths}"
    ),
    _market(
        "Operational Information",
        "Medium",
        Audience.ALL_QSES,
        "CM-EPP-NOTF",
        "EPP will end at {end:iso_time} and VOLL will be set to {price:number}.",
        RTCB,
    ),
    _to_all(
        "ETAG-NOTF",
        "DC Tie e-Tag {tag} for DC Tie {tie} on {day:date} with a total flow of {mwh:number} MWhs "
        "was processed by ERCOT for {entity} whose PSE is {pse}.",
    ),
)
