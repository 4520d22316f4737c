"""Starts the services of a compose file, as `docker-compose config` reads it, on one network."""

import json
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from graphlib import TopologicalSorter
from pathlib import Path
from typing import Any

from images import Image, copy

Services = dict[str, Any]


def read_project(file: str, **variables: str) -> dict[str, Any]:
    command = ["docker-compose", "--env-file", os.devnull, "-f", file, "config", "--format", "json"]
    config = subprocess.check_output(command, env={"PATH": os.environ["PATH"], **variables})
    project: dict[str, Any] = json.loads(config)
    return project


def read_services(file: str, **variables: str) -> Services:
    services: Services = read_project(file, **variables)["services"]
    return services


def wait_for(what: str, happened: Callable[[], bool], seconds: float = 60) -> None:
    deadline = time.monotonic() + seconds
    while not happened():
        if time.monotonic() > deadline:
            raise SystemExit(f"waited {seconds} s in vain for {what}")
        time.sleep(0.2)


@dataclass
class Container:
    image: Image
    env: dict[str, str]
    mounts: list[str]
    log: Path

    def exec(self, *words: str) -> subprocess.CompletedProcess[str]:
        command = self.image.command(words, self.env, self.mounts)
        return subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)

    def is_healthy(self) -> bool:
        return self.exec(*self.image.healthcheck).returncode == 0

    @contextmanager
    def running(self, command: list[str] | None) -> Iterator[None]:
        words = self.image.entrypoint + (command or self.image.cmd)
        with self.log.open("w") as log:
            line = self.image.command(words, self.env, self.mounts)
            self.process = subprocess.Popen(line, stdout=log, stderr=log)
        try:
            yield
        except BaseException:
            print(f"--- {self.log.stem}\n{self.log.read_text()}")
            raise
        finally:
            self.process.kill()
            self.process.wait()


@contextmanager
def up(
    services: Services, images: Mapping[str, Image], home: Path
) -> Iterator[dict[str, Container]]:
    """Named volumes stay in `home`. All else that a container writes is lost with it."""
    home.mkdir(exist_ok=True)
    (home / "hosts").write_text(f"127.0.0.1 localhost {' '.join(services)}\n")
    needs = {name: service.get("depends_on", {}) for name, service in services.items()}
    containers: dict[str, Container] = {}
    with ExitStack() as running:
        for name in TopologicalSorter(needs).static_order():
            for other, need in needs[name].items():
                if need["condition"] == "service_healthy":
                    wait_for(f"{other} to be healthy", containers[other].is_healthy)
            service = services[name]
            image = _own_copy(images[service["build"]["context"]], home)
            env = {key: text for key, text in service.get("environment", {}).items() if text}
            mounts = _mounts(service, image, home)
            containers[name] = Container(image, env, mounts, home / f"{name}.log")
            running.enter_context(containers[name].running(service.get("command")))
        yield containers


def _own_copy(image: Image, home: Path) -> Image:
    root = Path(tempfile.mkdtemp(dir=home), "root")
    copy(image.root, root, "--link")
    return replace(image, root=root)


def _mounts(service: Mapping[str, Any], image: Image, home: Path) -> list[str]:
    volumes = {each: {"source": tempfile.mkdtemp(dir=home) + "/unnamed"} for each in image.volumes}
    volumes |= {each["target"]: each for each in service.get("volumes", [])}
    mounts = ["--ro-bind", str(home / "hosts"), "/etc/hosts"]
    for target, volume in volumes.items():
        folder = home / volume["source"]
        if not folder.exists() and image.path(target).exists():
            copy(image.path(target), folder)
        folder.mkdir(exist_ok=True)
        mounts += ["--ro-bind" if volume.get("read_only") else "--bind", str(folder), target]
    return mounts
