"""Does what docs/docker.md and examples/README.md tell a user to do. Run by .ci/image."""

import os
import re
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

from images import Image, build
from projects import Container, read_project, read_services, up, wait_for

# The image decides these.
NOT_PASSED_ON = {"HOST", "DATA", "DATABASE"}


def output_of(container: Container, *words: str) -> str:
    done = container.exec(*words)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def check_bare(images: Mapping[str, Image], home: Path) -> None:
    services = read_services("docker-compose.yml")
    with up(services, images, home) as containers:
        sandbox = containers["sandbox"]
        wait_for("the health check", sandbox.is_healthy)
        assert output_of(sandbox, "id", "-u") != "0\n"
        published = {(each["host_ip"], each["target"]) for each in services["sandbox"]["ports"]}
        assert published == {("127.0.0.1", port) for port in sandbox.image.ports}, published

        assert "needs a token" in sandbox.exec("iso-sandbox", "clock").stderr
        wait_for("the token", lambda: "Control token:" in sandbox.log.read_text())
        [token] = re.findall(r"Control token: +(\S+)", sandbox.log.read_text())
        output_of(sandbox, "iso-sandbox", "clock", f"--control-token={token}")
        output_of(sandbox, "iso-sandbox", "demo")
        output_of(sandbox, "python", "-c", "import sandbox.store.postgres")
        assert "QALPHA.pfx" in output_of(sandbox, "ls", "/certs")

        flags = re.findall(r"\n  --([a-z-]+)", output_of(sandbox, "iso-sandbox", "serve", "-h"))
        wanted = {flag.upper().replace("-", "_") for flag in flags} - NOT_PASSED_ON
        passed = {name.removeprefix("ISO_SANDBOX_") for name in services["sandbox"]["environment"]}
        assert wanted == passed, f"docker-compose.yml and `serve` differ in {wanted ^ passed}"
    wait_for("the health check to fail", lambda: not sandbox.is_healthy())


def check_settings_outlive_the_container(images: Mapping[str, Image], home: Path) -> None:
    for more in ({"ISO_SANDBOX_NOW": "2026-03-02T08:00:00-06:00"}, {"ISO_SANDBOX_PORT": "9080"}):
        services = read_services("docker-compose.yml", ISO_SANDBOX_CONTROL_TOKEN="test", **more)
        with up(services, images, home) as containers:
            sandbox = containers["sandbox"]
            wait_for("the health check", sandbox.is_healthy)
            assert "2026-03-02T08:00:00" in output_of(sandbox, "iso-sandbox", "clock")
        wait_for("the server to stop", lambda stopped=sandbox: not stopped.is_healthy())


def check_replicas_profile(images: Mapping[str, Image], home: Path) -> None:
    """It is read, not run: the replicas themselves are tested by .ci/postgres."""
    project = read_project("docker-compose.yml", COMPOSE_PROFILES="replicas")
    services = project["services"]
    published = [(name, port) for name, each in services.items() for port in each.get("ports", [])]
    assert {port["host_ip"] for _, port in published} == {"127.0.0.1"}
    assert {name for name, _ in published} == {"sandbox", "balancer"}
    assert len({port["published"] for _, port in published}) == len(published)

    replica = services["replica"]
    settings = replica["environment"]
    assert replica["deploy"]["replicas"] > 1 and replica["build"]["context"] in images
    assert settings.keys() > services["sandbox"]["environment"].keys()
    assert settings["PGPASSWORD"] == services["postgres"]["environment"]["POSTGRES_PASSWORD"]
    balancer = project["configs"]["balancer"]["content"]
    for port in (settings["ISO_SANDBOX_PORT"], settings["ISO_SANDBOX_TLS_PORT"]):
        assert port in [each["published"] for each in services["balancer"]["ports"]]
        assert f"bind :{port}\n" in balancer and f" replica:{port} " in balancer
    home.mkdir()
    (home / "haproxy.cfg").write_text(balancer)
    subprocess.run(["haproxy", "-c", "-f", home / "haproxy.cfg"], check=True)


def check_example(images: Mapping[str, Image], home: Path) -> None:
    with up(read_services("examples/compose.yml"), images, home) as containers:
        client, listener = containers["client"], containers["listener"]
        assert client.process.wait(60) == 0
        [mrid] = re.findall(r"cancel: (\S+) CANCELED", client.log.read_text())
        wait_for("a notification", lambda: f"{mrid} PENDING" in listener.log.read_text())
        print(client.log.read_text() + listener.log.read_text(), end="")


def main(scratch: Path) -> None:
    contexts = {
        service["build"]["context"]
        for file in ("docker-compose.yml", "examples/compose.yml")
        for service in read_services(file).values()
    }
    images = {context: build(Path(context), scratch) for context in sorted(contexts)}

    # The containers listen on every address, so they get a network that holds only loopback.
    os.unshare(os.CLONE_NEWNET)
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    for check in (
        check_bare,
        check_settings_outlive_the_container,
        check_replicas_profile,
        check_example,
    ):
        check(images, scratch / check.__name__)
        print(f"{check.__name__}: passed", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
