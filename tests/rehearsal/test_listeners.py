"""The steps that need a delivery."""

from tests.rehearsal.support import Signer, https_listeners

STEPS = ["Primary listener", "Test notification", "Backup listener"]


def test_each_delivery_is_credited_to_the_url_that_took_it(world, rehearsal, signer):
    with https_listeners(world) as (primary, backup):
        ping = signer.ping()
        assert rehearsal.names(passed=True) == STEPS[:2]
        switch = signer.switch_to("Backup")
        assert "no notification has gone there" in rehearsal.missing("Backup listener")
        signer.ping()
        first, second = (each["id"] for each in world.notifications(noun="TestNotification"))
        seen = [rehearsal.evidence(name) for name in STEPS]
    assert [(each["exchange"], each["notification"]) for each in seen] == [
        (None, first),
        (ping.exchange, first),
        (switch.exchange, second),
    ]
    assert [each["text"].split()[-1] for each in seen] == [primary.url, primary.url, backup.url]


def test_plain_http_does_not_count(listener, rehearsal, signer):
    signer.ping()
    listener.take(1)
    assert "which is not HTTPS" in rehearsal.missing("Primary listener")
    assert "which is not HTTPS" in rehearsal.missing("Test notification")
    assert "QALPHA has no primary listener with HTTPS." in rehearsal.read()["warnings"]


def test_a_listener_must_be_there_and_acknowledge(world, rehearsal, signer):
    signer.ping()
    assert "no listener was registered" in rehearsal.missing("Test notification")
    with https_listeners(world) as (primary, _):
        primary.reply_code = "ERROR"
        signer.ping()
        signer.ping()
        for name in STEPS[:2]:
            assert "acknowledged with ReplyCode ERROR" in rehearsal.missing(name)


def test_the_switch_behind_a_delivery_must_itself_count(world, rehearsal, signer):
    with https_listeners(world) as (_, backup):
        signer.switch_to("Backup")
        signer.switch_to("Primary")
        Signer(world, url=world.ercot_url).switch_to("Backup")
        signer.ping()
        backup.take(1)
        assert rehearsal.missing("Backup listener").endswith("was sent on the open port.")
        assert rehearsal.missing("Primary listener").endswith("went to the backup URL.")
        signer.switch_to("Backup")
        assert "no notification has gone there" in rehearsal.missing("Backup listener")


def test_one_url_in_both_places_is_no_backup(world, rehearsal, signer):
    with https_listeners(world) as (primary, _):
        world.set_listeners("QALPHA", primary.url, primary.url)
        signer.switch_to("Backup")
        signer.ping()
        assert "the same as the primary one" in rehearsal.missing("Backup listener")
