"""`submit`, `request` and `clock`, with more than BidSets."""

import re

import pytest

from sandbox.cli import main
from sandbox.testing import bids, messages
from tests.desk import builders as desk
from tests.parameters import builders as parameters
from tests.support.qse import DAY

AWARDS = """<RequestMarketAwards xmlns="http://www.caiso.com/soa/2007-02-28/RequestMarketAwards.xsd">
<tradeDateStart>2026-03-02</tradeDateStart><tradeDateEnd>2026-03-02</tradeDateEnd>
<marketTypeList><marketType>DAM</marketType></marketTypeList></RequestMarketAwards>"""
ENERGY = """<RequestExpectedEnergy xmlns="http://www.caiso.com/soa/2008-05-21/RequestExpectedEnergy.xsd">
<tradeDateStart>2026-03-09</tradeDateStart><tradeDateEnd>2026-03-09</tradeDateEnd>
</RequestExpectedEnergy>"""


@pytest.fixture
def command(server, world, capsys, tmp_path):
    """A word that begins with < is given as a file."""

    def run(*words):
        for word in words:
            if word.startswith("<"):
                (tmp_path / "sent.xml").write_text(word)
        given = [str(tmp_path / "sent.xml") if word.startswith("<") else word for word in words]
        status = main([*given, "--url", server.url, "--world", world.name])
        printed = capsys.readouterr()
        return status, printed.out + printed.err

    return run


def test_every_kind_of_award_is_shown(command, world):
    world.pin_prices(DAY, dam={"HB_NORTH": 40, "HB_WEST": 30}, mcpc=9)
    for bid in (
        bids.energy_only_offer(DAY, [(50, 5)], hours=(1, 2)),
        bids.ptp_obligation(DAY, 5, 100, hours=(1, 2)),
        bids.crr(DAY, 7, -100, hours=(1, 2)),
        bids.as_offer(DAY, [(10, {"REGUP": 1})], hours=(1, 2)),
    ):
        assert command("submit", bids.bid_set(DAY, bid))[0] == 0
    status, output = command("request", "get", "AwardSet", "--date", DAY)
    assert (status, "13:30" in output) == (1, True)

    command("clock", "--until", "dam_results")
    status, output = command("request", "get", "AwardSet")
    assert status == 0
    assert "HB_NORTH OFFER1  01:00-02:00   50.0 MW at $40.00/MWh" in output
    assert re.search(r"AwardedPTPObligation .* awardedMW=5.0 .* price=10.00", output)
    assert re.search(r"AwardedCRR .*=7.0 ", output)
    assert "OnLineReserves  xvalue=10.0  REGUP=9.00" in output


def test_a_field_overrides_or_drops_what_the_day_fills_in(command, world):
    world.pin_prices(DAY, dam={"HB_NORTH": 40}, rt={"HB_NORTH": 77})
    command("clock", "--to", f"{DAY}T00:20")
    assert command("request", "get", "SPPs")[1].count("value1=40.00  sp=HB_NORTH") == 24
    assert command("request", "get", "SPPs", "MarketType=RTM")[1].count("value1=77.00") == 1
    status, output = command("request", "get", "SPPs", "MarketType=")
    assert (status, "needs Request/MarketType" in output) == (1, True)
    assert "Created=2026-03-02T23:10" in command("request", "get", "STWPF")[1]


def test_a_bid_is_cancelled_by_its_id(command, qse):
    [bid] = qse.submit(bids.energy_bid(DAY, [(5, 5)])).bids
    assert command("request", "cancel", "BidSet", "--id", bid.mrid)[0] == 0
    assert qse.world.bids()[0]["status"] == "CANCELED"


def test_a_payload_goes_with_its_usual_verb_and_noun(command, world):
    own, other = (parameters.generator(name) for name in ("ALPHA_CT1", "BRAVO_CT1"))
    assert command("submit", parameters.parameter_set(own))[0] == 0
    status, output = command("submit", parameters.parameter_set(other), "--verb", "create")
    assert (status, "Reply OK" in output, "[parameters.resource]" in output) == (1, True, True)
    query = desk.notification_query(world.describe()["now"], code="GEN")
    status, output = command("submit", query, "--noun", "ResParameterSetNotifications")
    assert (status, "QALPHA.GEN.ALPHA_CT1" in output) == (0, True)
    assert [(each["verb"], each["noun"]) for each in world.exchanges()] == [
        ("change", "ResParametersSet"),
        ("create", "ResParametersSet"),
        ("get", "ResParameterSetNotifications"),
    ]
    whole = messages.request("get", "SystemStatus").decode()
    assert command("submit", whole, "--verb", "create")[0] == 2


def test_a_cmri_request_finds_its_service(command):
    for sent in (AWARDS, messages.envelope(AWARDS).decode()):
        status, output = command("submit", sent)
        assert (status, output.splitlines()[0]) == (0, "retrieveMarketAwards_v20091101: HTTP 200")
        assert "SC01_GEN1" in output
    status, output = command("submit", ENERGY)  # Not yet published, as its attachment says.
    assert (status, "FMWK0008" in output) == (1, True)
    status, output = command("submit", AWARDS.replace("2007-02-28", "2007-02-27"))
    assert (status, "2007-02-28/RequestMarketAwards.xsd" in output) == (2, True)


def test_the_clock_goes_to_each_event_of_the_day(command):
    events = ("druc_close", "adjustment_opens", "operating_day", "obligations")
    assert [command("clock", "--until", event)[1][:16] for event in events] == [
        "2026-03-02T14:30",
        "2026-03-02T18:00",
        "2026-03-03T00:00",
        "2026-03-03T06:00",
    ]
