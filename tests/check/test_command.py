"""`iso-sandbox check`: its exit status, its two formats, and what its flags add."""

import pytest

from sandbox.testing import bids, messages
from tests.limits.samples import BID_SET, MRID, in_compressed, line_with, spread, submission
from tests.support.qse import DAY, NOW
from tests.support.server import run_command

DEAR = spread(bids.bid_set(DAY, bids.energy_only_offer(DAY, [(50, "5000.01")])))
TURBINE = bids.bid_set(DAY, bids.three_part_offer(DAY, [(20, 1), (100, 2)]))


def test_the_real_command_exits_with_0_1_or_2(tmp_path):
    clean = run_command("check", "-", input=BID_SET)
    assert (clean.returncode, clean.stdout.splitlines()[0]) == (0, "-: 1 bid, 0 errors, 0 warnings")

    (tmp_path / "é.xml").write_text(DEAR)
    found = run_command("check", "é.xml", cwd=tmp_path, env={"PYTHONIOENCODING": "ascii"})
    assert (found.returncode, found.stderr) == (1, "")
    assert "[price.cap]" in found.stdout

    misuse = run_command("check")
    assert (misuse.returncode, misuse.stdout) == (2, "")


def test_json_gives_line_rule_value_limit_and_hint(check):
    run = check(DEAR)
    [finding] = run.findings
    assert (run.status, '"passed": false' in run.out) == (1, True)
    assert (finding["file"], finding["line"]) == ("bids.xml", line_with(DEAR, "5000.01"))
    assert (finding["rule"], finding["value"]) == ("price.cap", "5000.01")
    assert finding["limit"] == "at most 5000"
    assert "cap" in finding["hint"]


def test_text_gives_the_same_in_the_form_that_editors_link(check):
    finding, hint, summary, *_ = check(DEAR, format="text").out.splitlines()
    assert finding.startswith(f"bids.xml:{line_with(DEAR, '5000.01')}: error: ")
    assert "y1value is 5000.01" in finding
    assert finding.endswith("at most 5000 [price.cap]")
    assert hint.startswith("    hint: ")
    assert summary == "bids.xml: 1 bid, 1 error, 0 warnings"


def test_a_warning_alone_passes(check):
    run = check(messages.request("create", "BidSet", BID_SET, user_id=None), "--fixture", "default")
    assert (run.status, [finding["severity"] for finding in run.findings]) == (0, ["warning"])


def test_one_bad_file_among_several_fails_the_run(check, tmp_path):
    (tmp_path / "dear.xml").write_text(DEAR)
    run = check(BID_SET, "dear.xml")
    assert (run.status, [finding["file"] for finding in run.findings]) == (1, ["dear.xml"])


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["absent.xml"], "cannot read absent.xml"),
        (["."], "cannot read ."),
        (["--now", "soon"], "'soon' is not a time"),
        (["--fixture", "absent.toml"], "absent.toml"),
        (["--source", "123456789"], "a DUNS needs --fixture"),
        (["--source", "QNOBODY", "--fixture", "default"], "'QNOBODY' is not in the fixture"),
    ],
)
def test_misuse_is_one_line(check, flags, cause):
    run = check(BID_SET, *flags)
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert cause in run.err


def test_now_judges_the_window(check):
    assert "window.closed" in check(BID_SET).skipped
    in_time = check(BID_SET, "--now", "2026-03-02T09:59:59")
    assert (in_time.status, "window.closed" in in_time.skipped) == (0, False)
    assert check(BID_SET, "--now", "2026-03-02T16:00:00Z").rules == ["window.closed"]


def test_a_fixture_judges_names(check, tmp_path):
    mesa = BID_SET.replace("HB_NORTH", "MESA_RN")
    without = check(mesa)
    assert (without.status, "point.unknown" in without.skipped) == (0, True)
    assert check(mesa, "--fixture", "default").rules == ["point.unknown"]

    (tmp_path / "fleet.csv").write_text("name,qse,kind,point,max_mw\nMESA,QMESA,wind,MESA_RN,90\n")
    own = check(mesa, "--fixture", "fleet.csv")
    assert (own.status, "point.unknown" in own.skipped) == (0, False)


def test_the_source_judges_ownership(check):
    flags = ("--fixture", "default", "--source")
    assert "resource.owner" in check(TURBINE, "--fixture", "default").skipped
    assert check(TURBINE, *flags, "API_TEST@QALPHA").status == 0
    assert check(TURBINE, *flags, "QBRAVO").rules == ["resource.owner"]
    from_bravo = messages.request("create", "BidSet", TURBINE, source="QBRAVO")
    assert check(from_bravo, *flags, "QALPHA").rules == ["resource.owner"]


def test_the_text_says_what_it_skips_and_which_flag_would_help(check):
    bare = check(TURBINE, format="text").out
    assert "skipped for want of a registry (give --fixture)" in bare
    assert "(give --now): window." in bare
    assert "(give --source)" in check(TURBINE, "--fixture", "default", format="text").out
    full = check(TURBINE, "--fixture", "default", "--now", NOW, "--source", "QALPHA", format="text")
    assert "(give" not in full.out
    assert "skipped for want of a server: credit" in full.out


def test_it_says_that_queries_and_signatures_are_left_to_a_server(check):
    query = messages.request("get", "BidSet", ids=[MRID])
    signed = query.replace(b"<soap:Body>", b"<soap:Header><Security/></soap:Header><soap:Body>")
    assert check(signed).skipped == [
        "the signature and its certificate",
        "what get BidSet asks for",
    ]


def test_it_says_how_lines_count_inside_compressed(check):
    out = check(b"\n" * 50 + submission(in_compressed(DEAR)), format="text").out
    assert out.startswith(f"bids.xml:{line_with(DEAR, '5000.01')}: ")
    assert "count from its own start" in out


def test_lenient_and_edition_are_the_servers_settings(check):
    old = BID_SET.replace("2007-06", "2007-05")
    assert (check(old).status, check(old, "--lenient").status) == (1, 0)
    inc_dec = bids.bid_set(DAY, "<IncDecOffer/>")
    assert check(inc_dec).rules == ["bidset.product"]
    assert "bidset.product" not in check(inc_dec, "--edition", "nodal").rules


def test_a_files_text_cannot_steer_the_terminal(check):
    out = check(BID_SET.replace(">50<", ">\x9b2J<"), format="text").out
    assert "\x9b" not in out
    assert "\\x9b2J" in out
