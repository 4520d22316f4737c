"""Each gets CAISO's fault, and a finding that names the cause."""

import base64
import gzip
import random

import pytest

from tests.caiso.support import (
    answer_of,
    caiso_url,
    caller_header,
    envelope,
    post,
    request,
    retrieve,
)
from tests.caiso.wire.coordinator import ENERGY, FORECAST, FUTURE, forecast
from tests.support.caiso_oracle import HASH, hash_of

MULTIPART = 'multipart/related; type="text/xml"; boundary="cut"'
ASKED = request(ENERGY, FUTURE, HR=1, intervalNum=1)


def assert_fault(answer, rule, cause, status=500):
    assert (answer.status, answer.rules()) == (status, [rule])
    assert cause in answer.findings[0]["message"]
    assert cause in answer.text
    assert answer.findings[0]["hint"]


def packed(document):
    return base64.b64encode(gzip.compress(document)).decode()


def hash_header(value):
    return f'<attachmentHash xmlns="{HASH}"><hashValue>{value}</hashValue></attachmentHash>'


def with_parts(message, *attachments):
    parts = [b"Content-Type: text/xml\r\nContent-ID: <root>\r\n\r\n" + message]
    parts += [b"Content-Type: application/octetstream\r\n\r\n" + a.encode() for a in attachments]
    return b"".join(b"--cut\r\n%s\r\n" % part for part in parts) + b"--cut--\r\n"


def post_parts(world, body, content_type=MULTIPART):
    return post(world, FORECAST, body, headers={"Content-Type": content_type})


@pytest.mark.parametrize(
    ("old", "new", "rule", "cause"),
    [
        (">2026-04-01<", ">04/01/2026<", "schema", "'04/01/2026', which is not a date"),
        ("<r:HR>1<", "<r:HR>one<", "schema", "HR is 'one', which is not a whole number"),
        ("Num>1<", "Num>13<", "schema", "'13', which is not a number from 1 to 12"),
        ("<r:HR>1</r:HR>", "", "schema", "HRLList lacks HR"),
        ("r:tradeDateStart", "tradeDateStart", "schema", "tradeDateStart is in no namespace"),
        ("HRLList", "hours", "schema", "hours is not allowed in RequestExpectedEnergy"),
        ("<r:HR>1<", "<r:HR>0<", "request.hour", "HR is 0; it must be from 1 to 25"),
        ("<r:HR>1<", "<r:HR>26<", "request.hour", "HR is 26"),
        ("requestData", "op:requestData", "request.style", "one requestData, in no namespace"),
        ("op:retrieveExpected", "op:fetchExpected", "request.style", "holds fetchExpected"),
        ("</requestData>", "", "xml.malformed", "Malformed XML"),
        ("<r:HR>1</r:HR>", "<a>" * 100 + "</a>" * 100, "xml.depth", "depth limit of 100"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_request(world, old, new, rule, cause):
    assert_fault(
        post(world, ENERGY, envelope(ASKED.replace(old, new, 1 if "2026" in old else -1))),
        rule,
        cause,
    )


def test_a_schema_finding_has_the_line_of_the_request(world):
    body = ASKED.replace("<r:HR>1", "\n\n<r:HR>x")
    assert [each["line"] for each in post(world, ENERGY, envelope(body)).findings] == [3]


def test_another_operations_request(world):
    answer = post(world, FORECAST, envelope(ASKED))
    assert_fault(answer, "schema", "retrieveExpectedEnergy_v20091101 is not an element")
    assert "RequestTwoDayMSSALoadForecast" in answer.findings[0]["hint"]


@pytest.mark.parametrize(
    ("start", "end", "cause"),
    [
        ("2026-04-02", "2026-04-01", "before tradeDateStart"),
        ("2026-04-01", "2026-05-02", "has 32 days, and passes the limit of 31"),
        ("1999-12-31", "2000-01-01", "year must be from 2000 to 2099"),
        ("2026-04-01", "12026-04-01", "year must be from 2000 to 2099"),
        ("-2026-04-01", "2026-04-01", "year must be from 2000 to 2099"),
    ],
)
def test_a_bad_date_range(world, start, end, cause):
    answer = retrieve(world, "ExpectedEnergy", start, end=end)
    assert_fault(answer, "request.date-range", cause)
    assert answer.code == "SBX0002"


def test_the_longest_range_and_the_last_hour_are_taken(world):
    assert retrieve(world, "ExpectedEnergy", FUTURE, end="2026-05-01", HR=25).code == "FMWK0008"


@pytest.mark.parametrize(
    ("action", "cause"), [(None, "missing"), (ENERGY.action, "ExpectedEnergy")]
)
def test_a_wrong_action(world, action, cause):
    assert_fault(
        post(world, FORECAST, forecast(), headers={"SOAPAction": action}), "soap.action", cause
    )


@pytest.mark.parametrize("path", ["", "/", "/2009-11-01/retrieveTwoDayMSSALoadForecast"])
def test_a_wrong_path_is_404_and_names_the_right_one(world, path):
    headers = {"SOAPAction": FORECAST.action, "Content-Type": "text/xml"}
    response = world.server.request(
        "POST", caiso_url(world) + path, content=forecast(), headers=headers
    )
    answer = answer_of(world, response)
    assert_fault(answer, "http.path", "No CMRI service", 404)
    assert "/soa/2008-08-09/retrieveTwoDayMSSALoadForecast?" in answer.findings[0]["hint"]


def test_a_dtd(world):
    assert_fault(post(world, FORECAST, b"<!DOCTYPE a []>" + forecast()), "xml.dtd", "DOCTYPE")


def test_a_body_over_the_limit(world):
    answer = post(world, FORECAST, forecast() + b" " * 16 * 2**20)
    assert_fault(answer, "http.size", "limit of 16 MB", 413)


def test_only_caisos_own_headers_are_understood(world):
    demand = ' soapenv:mustUnderstand="1" xmlns='
    assert post(world, FORECAST, forecast(caller_header("SC01").replace(" xmlns=", demand))).records
    assert_fault(
        post(world, FORECAST, forecast(f'<Other{demand}"urn:o"/>')), "soap.envelope", "Other"
    )


def test_a_request_may_be_multipart(world):
    assert post_parts(world, with_parts(forecast()), MULTIPART + '; start="<root>"').records
    attachment = packed(b"<note/>")
    answer = post_parts(world, with_parts(forecast(hash_header(hash_of(attachment))), attachment))
    assert answer.records
    assert answer.rules("warning") == ["attachment.unused"]


WHOLE = with_parts(forecast())


@pytest.mark.parametrize(
    ("cause", "body", "content_type"),
    [
        ("part 1 is cut short", WHOLE.removesuffix(b"--cut--\r\n"), MULTIPART),
        ("No MIME part begins", WHOLE, MULTIPART.replace("cut", "other")),
        ("No MIME part begins", WHOLE.replace(b"\r\n", b"\n"), MULTIPART),
        ("no boundary", WHOLE, "multipart/related"),
        ("not multipart/related", WHOLE, "multipart/mixed; boundary=cut"),
        ("no empty line", WHOLE.replace(b"\r\n\r\n", b"\r\n"), MULTIPART),
        ("where a header is due", WHOLE.replace(b"Content-ID:", b"Content ID"), MULTIPART),
        ("Content-ID 'other'", WHOLE, MULTIPART + '; start="<other>"'),
        ("limit of 10 MIME parts", with_parts(forecast(), *"a" * 10), MULTIPART),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_broken_mime_part(world, cause, body, content_type):
    assert_fault(post_parts(world, body, content_type), "mime.broken", cause)


def test_a_wrong_hash(world):
    attachment, wrong = packed(b"<note/>"), hash_header(hash_of("another"))
    answer = post_parts(world, with_parts(forecast(wrong), attachment))
    assert_fault(answer, "attachment.hash", f"the attachment's hash is {hash_of(attachment)}")
    assert_fault(post(world, FORECAST, forecast(wrong)), "attachment.hash", "no attachment")
    answer = post_parts(world, with_parts(forecast(), attachment))
    assert_fault(answer, "attachment.hash", "no attachmentHash header")


@pytest.mark.parametrize(
    ("attachment", "rule", "cause"),
    [
        ("not base64!", "attachment.unreadable", "Attachment 1 is not base64"),
        ("PGEvPg==", "attachment.unreadable", "is not gzip"),
        (packed(b"<note/>")[:-8], "attachment.unreadable", "is cut short"),
        (packed(b"<note>"), "xml.malformed", "Attachment 1, at its line 1"),
        (packed(b"<a>" * 101 + b"</a>" * 101), "xml.depth", "depth limit"),
        (packed(b" " * 3_000_000), "attachment.size", "limit of 3000000 bytes"),
    ],
    ids=["base64", "gzip", "short", "malformed", "deep", "inflating"],
)
def test_an_unsound_attachment(world, attachment, rule, cause):
    message = forecast(hash_header(hash_of(attachment)))
    assert_fault(post_parts(world, with_parts(message, attachment)), rule, cause)


def test_no_damage_to_a_request_fails_inside_the_sandbox(world):
    rng, attachment, rules = random.Random(7), packed(b"<note/>"), set()
    whole = with_parts(
        forecast(caller_header("SC01") + hash_header(hash_of(attachment))), attachment
    )
    for at in range(len(whole) - 6, 0, -20):  # From inside the closing boundary.
        insert = rng.choice([b"9", b"\0", b"\xff", b"\r\n", b"<"])
        answer = post_parts(world, whole[:at] + insert + whole[at + rng.randrange(3) :])
        assert answer.status == 200 or answer.rules()
        rules.update(answer.rules())
    assert "internal" not in rules
    assert {"mime.broken", "xml.malformed", "xml.encoding"} <= rules
