"""`iso-sandbox certs`."""

import argparse
from pathlib import Path
from urllib.parse import quote

from sandbox.certificate_files import identity_files, trust_files, write_files
from sandbox.cli import remote
from sandbox.cli.files import read_file
from sandbox.errors import SandboxError
from sandbox.pki.keys import holds_private_key
from sandbox.testing import WorldClient


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Writes ca.pem, signing.pem and truststore.p12, and for each participant NAME.pem, "
        "NAME.key and NAME.pfx."
    )
    add = parser.add_argument
    add(
        "participants",
        nargs="*",
        metavar="QSE",
        help="or a CAISO coordinator; by default, all of ERCOT's participants",
    )
    add("--out", type=Path, default=Path("certs"), metavar="DIR", help="(default: certs)")
    add("--user-id", metavar="ID", help="by default, the participant's first user")
    add("--password", default="changeit", help="of the PKCS#12 files (default: changeit)")
    instead = parser.add_mutually_exclusive_group().add_argument
    instead("--expired", action="store_true", help="get expired ones, as NAME-expired.pem")
    instead(
        "--listener",
        action="append",
        metavar="HOST",
        help="get listener.pem and listener.key, for an HTTPS listener; may be repeated",
    )
    instead("--register", metavar="FILE", help="make a certificate of your own count for QSE")
    instead("--revoke", metavar="FINGERPRINT", help="revoke one of QSE's certificates")
    instead("--list", action="store_true", help="show QSE's certificates and their fingerprints")
    remote.configure(parser)


def run(arguments: argparse.Namespace) -> int:
    if "" in (arguments.register, arguments.revoke, arguments.user_id):
        raise SandboxError("each of --register, --revoke and --user-id needs a value")
    if arguments.listener and (arguments.participants or arguments.user_id):
        raise SandboxError("a listener's certificate names hosts alone; repeat --listener for each")
    with remote.world(arguments) as world:
        if arguments.register or arguments.revoke or arguments.list:
            _manage(world, arguments)
            return 0
        files = _for_listener(world, arguments) if arguments.listener else _fetch(world, arguments)
    write_files(arguments.out, files)
    print(*(arguments.out / name for name in files), sep="\n")
    return 0


def _fetch(world: WorldClient, arguments: argparse.Namespace) -> dict[str, bytes]:
    names = arguments.participants or [each["name"] for each in world.registry()["participants"]]
    which = {"user_id": arguments.user_id, "expired": arguments.expired}
    files: dict[str, bytes] = {}
    for name in names:
        pems = world.credentials(name, **which)
        if not files:
            store = world.bundle(name, "truststore", password=arguments.password)
            files = trust_files(pems["ca"], pems["signing_certificate"], store)
        bundle = world.bundle(name, password=arguments.password, **which)
        stem = f"{name}-expired" if arguments.expired else name
        files |= identity_files(stem, pems["certificate"], pems["private_key"], bundle)
    return files


def _for_listener(world: WorldClient, arguments: argparse.Namespace) -> dict[str, bytes]:
    hosts = {"hosts": arguments.listener}
    pems = world.server.call("POST", "/control/listener-certificates", json=hosts).json()
    identity = identity_files("listener", pems["certificate"], pems["private_key"])
    return {"ca.pem": pems["ca"].encode(), **identity}


def _manage(world: WorldClient, arguments: argparse.Namespace) -> None:
    if len(arguments.participants) != 1:
        raise SandboxError("name one participant, as in: iso-sandbox certs QALPHA --list")
    path = f"/participants/{quote(arguments.participants[0], safe='')}/certificates"
    if arguments.register:
        certificate = read_file(arguments.register)
        if holds_private_key(certificate):
            raise SandboxError(f"{arguments.register} holds a private key, so it was not sent")
        user = {"user_id": arguments.user_id} if arguments.user_id else {}
        world.call("POST", path, content=certificate, params=user)
    elif arguments.revoke:
        world.call("DELETE", f"{path}/{quote(arguments.revoke, safe='')}")
    for each in world.call("GET", path).json():
        state = "revoked" if each["revoked"] else f"valid until {each['not_after'][:10]}"
        print(each["fingerprint"], each["user_id"], f"{each['origin']}, {state}")
