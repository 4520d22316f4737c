"""Each filter narrows a query, and nobody sees or touches another's outages."""

from sandbox.testing import messages
from tests.outages.builders import (
    Desk,
    at,
    decide,
    document,
    forced,
    line,
    mrids,
    outage,
    plan,
    unit,
)
from tests.support.qse import rules_broken


def items(*values):
    return {"listItem": list(values)}


def found(desk, named, section, **field):
    if section in ("resource", "transmission"):
        section, field = "equipment", {f"{section}InfoQuery": field}
    letters = {mrid: letter for letter, mrid in named.items()}
    return "".join(letters[mrid] for mrid in mrids(desk.query(**{f"{section}InfoQuery": field})))


def test_each_filter_narrows_a_qses_outages(world, desk):
    named = {
        "a": desk.create(unit(HSL=40, LSL=20), schedule=plan(48, 50)),
        "b": desk.create([unit("ALPHA_CC1", station="B", natureOfWork="TL")], "M2"),
    }
    world.advance(to=at(2))
    named["c"] = desk.create(unit("ALPHA_PV1", operatingCompany="SUN"), "FR", forced(-3, 1))
    far = document("OutageSet", Outage=outage(unit(HSL=90), schedule=plan(2200, 2210)))
    [named["d"]] = mrids(world.send(messages.request("create", "OutageSet", far, user_id="API_2")))
    world.advance(to=at(3))
    decide(world, named["b"], "approve")
    [group_id] = desk.read(named["b"], "groupId")
    yes = {"true": "true"}

    for section, name, value, expected in [
        ("requestor", "outageCategory", "Resource", "abcd"),
        ("requestor", "outageCategory", "Transmission", ""),
        ("requestor", "requestingUserList", items("API_2"), "d"),
        ("requestor", "requestingCompanyList", items("QBRAVO"), ""),
        ("requestor", "requestDateFrom", at(2), "cd"),
        ("requestor", "requestDateTo", at(0), "ab"),
        ("outage", "outageStatusList", items("RatE", "Apprv"), "ab"),
        ("outage", "outageTypeList", items("PL"), "ad"),
        ("outage", "mRID", named["c"], "c"),
        ("outage", "lastUpdatedFrom", at(3), "b"),
        ("outage", "lastUpdatedTo", at(1), "a"),
        ("outage", "warningFlagQuery", yes, "a"),
        ("outage", "warningFlagQuery", {"true": "false"}, "bcd"),
        ("outage", "warningUnacknowledgedQuery", yes, "a"),
        ("outage", "greater90DaysQuery", yes, "d"),
        ("date", "plannedStartFrom", at(96), "bd"),
        ("date", "plannedStartTo", at(95), "a"),
        ("date", "plannedEndFrom", at(101), "d"),
        ("date", "plannedEndTo", at(50), "ac"),
        ("date", "actualStartFrom", at(-3), "c"),
        ("date", "actualStartTo", at(-4), ""),
        ("date", "actualEndFrom", at(2), ""),
        ("date", "actualEndTo", at(1), "c"),
        ("group", "groupId", group_id, "b"),
        ("group", "groupLabel", "Spring", "b"),
        ("equipment", "operatingCompanyList", items("SUN"), "c"),
        ("equipment", "equipmentTypeList", items("LR"), ""),
        ("equipment", "equipmentNameList", items("ALPHA_CT1"), "ad"),
        ("equipment", "fromStationList", items("B"), "b"),
        ("resource", "highSustainableLimitMin", 41, "d"),
        ("resource", "highSustainableLimitMax", 40, "abc"),
        ("resource", "lowSustainableLimitMin", 20, "a"),
        ("resource", "lowSustainableLimitMax", 19, "bcd"),
        ("resource", "reliabilityTypeList", items("RMR"), "abd"),
        ("resource", "resNatureOfWorkList", items("TL"), "b"),
    ]:
        assert found(desk, named, section, **{name: value}) == expected, name
    assert found(desk, named, "outage", outageTypeList=items("PL"), warningFlagQuery=yes) == "a"


def test_each_filter_narrows_a_providers_outages(provider):
    named = {
        "a": provider.create(line(voltage=345)),
        "b": provider.create(line("DALLAS-WACO", voltage=138, natureOfWork="HS")),
    }
    for section, name, value, expected in [
        ("outage", "highImpactOutageQuery", {"true": "true"}, "a"),
        ("equipment", "equipmentTypeList", items("LN"), "ab"),
        ("equipment", "fromStationList", items("DALLAS"), "b"),
        ("transmission", "toStationName", items("DALLAS"), "a"),
        ("transmission", "voltageMin", 139, "a"),
        ("transmission", "voltageMax", 138, "b"),
        ("transmission", "transNatureOfWorkList", items("HS"), "b"),
    ]:
        assert found(provider, named, section, **{name: value}) == expected, name


def test_times_bound_the_plan_and_without_them_only_active_outages_come(desk):
    early, late = desk.create(), desk.create(schedule=plan(120, 124))
    active = desk.create(kind="FR", schedule=forced())
    assert mrids(desk.find()) == [active]
    assert mrids(desk.find(StartTime=at(96), EndTime=at(124))) == [early, late]
    assert mrids(desk.find(StartTime=at(97))) == [late]
    assert mrids(desk.find(EndTime=at(123))) == [early, active]
    assert mrids(desk.find(late, early)) == [late, early]
    assert "before StartTime" in desk.find(StartTime=at(2), EndTime=at(1)).errors[0]


def test_too_many_results_give_none_and_say_so(world, desk):
    desk.create([unit()] * 500)
    last = desk.create(schedule=plan(120, 124))
    reply = desk.find(StartTime=at(0))
    assert (reply.payload, rules_broken(world, reply)) == (None, ["outage.size"])
    assert mrids(desk.find(StartTime=at(101))) == [last]


def test_anothers_outage_is_neither_seen_nor_changed(world, desk):
    mrid = desk.create([unit()], "FR", forced())
    [group_id] = desk.read(mrid, "groupId")
    for other in (Desk(world, "QBRAVO"), Desk(world, "TDELTA")):
        assert mrids(other.find()) == mrids(other.find(StartTime=at(-9))) == []
        assert mrids(other.query(outageInfoQuery={"mRID": mrid})) == []
        for reply in (
            other.find(mrid),
            other.find(group_id),
            other.update(mrid, tertiaryContact="1"),
            other.withdraw(f"{mrid}.WNR"),
        ):
            assert (reply.payload, rules_broken(world, reply)) == (None, ["outage.id"])
            assert f"one of {other.name}'s own" in reply.errors[0]
    assert desk.read(mrid, "versionId") == ["1"]
