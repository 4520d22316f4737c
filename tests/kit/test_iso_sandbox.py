"""The object that the fixture gives, used as its guide says."""

import json
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import httpx
import pytest

from sandbox.ercot.products import PRODUCTS
from sandbox.errors import SandboxError
from sandbox.testing import ControlError, messages


def statuses(listener):
    return [bid.status for message in listener.take() for bid in message.bids]


def world_names(server):
    return {each["name"] for each in server.client.call("GET", "/control/worlds").json()}


def test_the_clock_stands_at_the_documented_morning(sandbox):
    assert sandbox.now == datetime(2026, 3, 2, 14, tzinfo=UTC)
    assert sandbox.advance(by=timedelta(hours=1)) == datetime(2026, 3, 2, 15, tzinfo=UTC)
    assert sandbox.trading_date == sandbox.open_trading_date == date(2026, 3, 3)


def test_builders_follow_the_open_date_and_queries_stay_with_the_first(sandbox):
    sandbox.pin_prices(dam={"HB_NORTH": Decimal("41.5")})
    first = sandbox.submit(sandbox.build.energy_only_offer([(50, 41)], hours=(17, 18)))
    sandbox.advance(until="dam_results")
    second = sandbox.submit(sandbox.build.energy_only_offer([(20, -200)], hours=(0, 1)))
    late = sandbox.submit(sandbox.build.on(sandbox.trading_date).energy_only_offer([(20, 1)]))
    assert first.bids[0].mrid == "QALPHA.20260303.EOO.HB_NORTH.OFFER1"
    assert second.bids[0].mrid == "QALPHA.20260304.EOO.HB_NORTH.OFFER1"
    assert late.code == "ERROR" or sandbox.bids(exchange=late.exchange)[0]["errors"]

    sandbox.advance(until="dam_results")
    [award] = sandbox.query("AwardSet").awards
    assert (award["awardedMWh"], float(award["spp"])) == ("50.0", 41.5)
    assert sandbox.prices()["dam"]["HB_NORTH"] == [41.5] * 24
    assert sandbox.query("AwardSet", trading_date="2026-03-04").awards[0]["awardedMWh"] == "20.0"


def test_there_is_a_builder_for_each_product_and_each_is_taken(make_sandbox):
    nodal, rtcb = make_sandbox(edition="nodal"), make_sandbox()
    build, taken = rtcb.build, set()

    def submit(world, *elements):
        for element in elements:
            reply = world.submit(element)
            assert reply.code == "OK", world.findings(reply)
            [row] = world.bids(exchange=reply.exchange)
            assert row["status"] in ("ACCEPTED", "PENDING", "UNCONFIRMED"), row
            taken.add(row["product"])

    curve = [(20, 10), (100, 30)]
    submit(
        nodal,
        build.inc_dec_offer(curve),
        build.inc_dec_offer([(20, 1), (100, 2)], decremental=True),
    )
    submit(
        rtcb,
        *(build.energy_only_offer(curve), build.energy_bid([(5, 90)]), build.cop()),
        *(build.three_part_offer(curve), build.storage_offer([(-50, 15), (50, 45)])),
        *(build.as_offer([(10, {"REGUP": 1})]), build.as_only_offer([(5, 1)])),
        *(build.self_arranged(1), build.ptp_obligation(5, 10), build.crr(5, 1)),
        *(build.as_trade(5), build.energy_trade(5), build.capacity_trade(5)),
        *(build.output_schedule(50, resource="ALPHA_WIND1"), build.self_schedule(5)),
        build.availability_plan(),
    )
    today = build.on(rtcb.trading_date)
    rtcb.advance(to="19:00")
    submit(rtcb, today.exceptional_fuel_cost(30), today.real_time_energy_bid([(0, 90), (50, 40)]))
    assert taken == set(PRODUCTS)


def test_another_participants_listener_holds_what_came_before_it_was_asked_for(sandbox):
    offer = sandbox.build.energy_only_offer([(5, 5)])
    mrid = sandbox.submit(offer, source="QBRAVO").bids[0].mrid
    assert statuses(sandbox.listener_for("QBRAVO")) == ["ACCEPTED"]
    assert sandbox.cancel(mrid, source="QBRAVO").code == "OK"
    sandbox.submit(offer, source="QBRAVO")
    assert statuses(sandbox.listener_for("QBRAVO")) == ["ACCEPTED"]
    assert sandbox.listener.take() == []


def test_submissions_that_do_not_settle_can_share_a_batch(sandbox):
    sandbox.add_fault("batch", notification="BidSet", seconds=300)
    for name in ("ONE", "TWO"):
        sandbox.submit(sandbox.build.energy_bid([(5, 5)], bid_id=name), settle=False)
        sandbox.query("SystemStatus")
    first, second = sandbox.listener.take(2)
    assert first.envelope == second.envelope and first.bids != second.bids


def test_an_answer_with_no_body_is_named_by_its_status(sandbox):
    sandbox.add_fault("unavailable")
    with pytest.raises(SandboxError, match="HTTP 503"):
        sandbox.query("SystemStatus")


def test_the_secure_port_takes_the_context_and_calls_an_https_listener(sandbox):
    listener = sandbox.listener_for(https=True)
    sandbox.submit(sandbox.build.energy_only_offer([(5, 5)]))
    assert listener is sandbox.listener and listener.url.startswith("https://")
    assert statuses(listener) == ["ACCEPTED"]

    for url, name in (
        (sandbox.secure_ercot_url + "?wsdl", None),
        (sandbox.secure_caiso_url, "SC01"),
    ):
        with httpx.Client(verify=sandbox.ssl_context(name), trust_env=False) as client:
            assert client.get(url).status_code == 200

    files, texts = sandbox.certificate_files(), sandbox.credentials()
    for name in ("certificate", "private_key", "ca", "signing_certificate"):
        assert getattr(files, name).read_text() == texts[name]
    assert (files.pfx.name, files.truststore.name) == ("QALPHA.pfx", "truststore.p12")
    sandbox.close()
    assert not files.private_key.exists()


def test_a_copy_never_calls_the_listener_of_its_original(make_sandbox, tmp_path):
    original = make_sandbox()
    bravo = original.listener_for("QBRAVO")
    for source in ("QALPHA", "QBRAVO"):
        original.submit(original.build.energy_only_offer([(5, -200)]), source=source)
    (tmp_path / "saved.json").write_text(json.dumps(original.snapshot()))
    original.listener.take(), bravo.take()

    copy = make_sandbox(snapshot=tmp_path / "saved.json")
    copy.advance(until="dam_results")
    assert len(copy.listener.take()[-1].awards) == 24
    assert original.listener.take(daily=True) == bravo.take(daily=True) == []


def test_restore_goes_back_under_the_same_url(sandbox):
    saved, url = sandbox.snapshot(), sandbox.ercot_url
    sandbox.submit(sandbox.build.energy_only_offer([(5, 5)]))
    with pytest.raises(ControlError, match="snapshot"):
        sandbox.restore({**saved, "sequence": 99})
    assert len(sandbox.bids()) == 1

    sandbox.advance(until="dam_results")
    sandbox.restore(saved)
    assert (sandbox.bids(), sandbox.now.hour, sandbox.describe()["ercot_url"]) == ([], 8, url)
    sandbox.submit(sandbox.build.energy_only_offer([(5, 5)]))
    assert statuses(sandbox.listener) == ["ACCEPTED"]


def test_a_registry_of_ones_own_gives_the_participant(make_sandbox):
    sandbox = make_sandbox(registry={"format": 1, "participants": [{"name": "QMESA"}]})
    sandbox.change(auto_register=True)
    reply = sandbox.submit(sandbox.build.energy_only_offer([(5, 5)]))
    assert reply.bids[0].mrid.startswith("QMESA.")
    assert statuses(sandbox.listener) == ["ACCEPTED"]


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"sead": 1}, "did you mean seed"),
        ({"participant": "QNOBODY"}, "no participant QNOBODY"),
        ({"registry": "missing.toml"}, "cannot read missing.toml"),
        ({"snapshot": __file__}, "not valid JSON"),
        ({"snapshot": {}}, "snapshot"),
    ],
)
def test_a_refused_set_up_leaves_no_world(server, make_sandbox, settings, cause):
    before = world_names(server)
    with pytest.raises(SandboxError, match=cause):
        make_sandbox(**settings)
    assert world_names(server) <= before


def test_a_time_in_a_request_is_written_as_xml_wants_it():
    start = datetime(2026, 3, 3, 6, tzinfo=UTC)
    assert b">2026-03-03T06:00:00+00:00<" in messages.request("get", "SPPs", StartTime=start)
