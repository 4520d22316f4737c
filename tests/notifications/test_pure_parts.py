"""The listener-address guard and the back-off. Nothing here opens a connection."""

import pytest

from sandbox.world.addresses import url_objection
from sandbox.world.courier import backoff
from sandbox.world.settings import Settings


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("http://169.254.169.254/latest", "link-local"),
        ("http://169.254.0.1:8080/", "link-local"),
        ("http://2852039166/", "link-local"),
        ("http://0xA9.0xFE.0xA9.0xFE/", "link-local"),
        ("http://0251.0376.0251.0376/", "link-local"),
        ("http://169.254.169.254./", "link-local"),
        ("http://%31%36%39.254.169.254/", "link-local"),
        ("http://[fe80::1]/", "link-local"),
        ("http://[::ffff:169.254.169.254]/", "link-local"),
        ("http://[64:ff9b::a9fe:a9fe]/", "link-local"),
        ("http://[fd00:ec2::254]/", "metadata"),
        ("http://100.100.100.200/", "metadata"),
        ("https://Metadata.Google.Internal./", "metadata"),
        ("http://0.0.0.0/", "one host"),
        ("http://224.0.0.1/", "one host"),
        ("file:///tmp/listener", "http:// or https://"),
        ("localhost:9000", "http:// or https://"),
        ("http://user:word@localhost/", "user name"),
        ("http://localhost:99999/", "not a valid URL"),
        ("http://localhost/a\r\nb", "not a valid URL"),
        ("http:///path", "not a valid URL"),
    ],
)
def test_these_listener_urls_are_refused(url, cause):
    assert cause in url_objection(url)


@pytest.mark.parametrize(
    "url",
    [
        "http://localhost:9000/notify",
        "https://listener.example/ews?x=1",
        "http://[::1]:9000/",
        "http://10.0.0.7/",
        "http://169.253.255.255/",
        "http://my_listener:9000/",
    ],
)
def test_these_listener_urls_are_allowed(url):
    assert url_objection(url) is None


def test_the_wait_doubles_from_a_second_to_a_minute():
    waits = [backoff(Settings(), attempts).total_seconds() for attempts in range(1, 10)]
    assert waits == [1, 2, 4, 8, 16, 32, 60, 60, 60]
