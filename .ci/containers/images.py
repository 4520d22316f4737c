"""Replays a Dockerfile in a folder, which bubblewrap makes the root of each command.

An instruction that is not known here is an error, so that none goes unchecked.
"""

import json
import os
import re
import shlex
import subprocess
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from string import Template

_SYSTEM = ("/usr", "/bin", "/lib", "/lib64", "/etc")


@dataclass
class Image:
    root: Path
    env: dict[str, str] = field(default_factory=lambda: {"PATH": "/usr/local/bin:/usr/bin:/bin"})
    user: str = "0:0"
    workdir: str = "/"
    entrypoint: list[str] = field(default_factory=list)
    cmd: list[str] = field(default_factory=list)
    healthcheck: list[str] = field(default_factory=list)
    volumes: list[str] = field(default_factory=list)
    ports: list[int] = field(default_factory=list)

    def path(self, inside: str) -> Path:
        return self.root / Path(self.workdir, inside).relative_to("/")

    def command(
        self, words: Sequence[str], env: Mapping[str, str], mounts: Sequence[str] = ()
    ) -> list[str]:
        """Runs `words` as the image's user, seeing its files and the system's, and no others."""
        line = ["bwrap", "--die-with-parent", "--unshare-pid", "--bind", str(self.root), "/"]
        for folder in _SYSTEM:
            line += ["--ro-bind-try", folder, folder]
        line += ["--bind", str(self.root / "usr/local"), "/usr/local"]
        line += ["--proc", "/proc", "--dev", "/dev", "--perms", "1777", "--tmpfs", "/tmp"]
        line += [*mounts, "--chdir", self.workdir, "--clearenv"]
        for name, value in {**self.env, **env}.items():
            line += ["--setenv", name, value]
        uid, gid = self.user.split(":")
        return [*line, "setpriv", "--reuid", uid, "--regid", gid, "--clear-groups", *words]


def build(context: Path, scratch: Path) -> Image:
    """`scratch` holds each base image's /usr/local, as in `python-3.13-slim`."""
    files, stages = _files_sent(context), dict[str, Image]()
    for instruction, rest in _instructions(context / "Dockerfile"):
        print(f"{context.name}: {instruction} {rest[:80]}", flush=True)
        match instruction, rest.split():
            case "FROM", [base, *alias]:
                image = _fresh(scratch / base.replace(":", "-"))
                stages[alias[-1] if alias else ""] = image
            case "WORKDIR", [folder]:
                image.workdir = folder
                image.path(folder).mkdir(parents=True, exist_ok=True)
            case "COPY", [flag, source, target] if flag.startswith("--from="):
                copy(stages[flag.removeprefix("--from=")].path(source), image.path(target))
            case "COPY", [*sources, target]:
                for source in sources:
                    _copy_in(context, files, source, image, target)
            case "RUN", _:
                pip = {name: text for name, text in os.environ.items() if name.startswith("PIP_")}
                subprocess.run(image.command(["sh", "-c", rest], pip), check=True)
            case "ENV", _:
                for name, _, value in (pair.partition("=") for pair in shlex.split(rest)):
                    image.env[name] = Template(value).substitute(image.env)
            case "USER", [user]:
                image.user = user
            case "VOLUME", folders:
                image.volumes += folders
            case "EXPOSE", ports:
                image.ports += map(int, ports)
            case "HEALTHCHECK", _:
                image.healthcheck = json.loads(rest.partition("CMD")[2])
            case "ENTRYPOINT", _:
                image.entrypoint = json.loads(rest)
            case "CMD", _:
                image.cmd = json.loads(rest)
            case _:
                raise SystemExit(f"cannot replay {instruction} {rest}")
    return image


def copy(source: Path, target: Path, *flags: str) -> None:
    """Keeps owners and modes."""
    target.parent.mkdir(parents=True, exist_ok=True)
    subprocess.run(["cp", "--archive", "-T", *flags, source, target], check=True)


def _fresh(base: Path) -> Image:
    root = Path(tempfile.mkdtemp(dir=base.parent))
    root.chmod(0o755)
    copy(base, root / "usr/local")
    # Its first line names the place where it was installed.
    (root / "usr/local/bin/pip").unlink()
    (root / "usr/local/bin/pip").write_text('#!/bin/sh\nexec python -m pip "$@"\n')
    (root / "usr/local/bin/pip").chmod(0o755)
    return Image(root)


def _instructions(dockerfile: Path) -> Iterator[list[str]]:
    lines = [line for line in dockerfile.read_text().splitlines() if not line.startswith("#")]
    for line in "\n".join(lines).replace("\\\n", "").splitlines():
        if line.strip():
            yield line.split(maxsplit=1)


def _copy_in(context: Path, files: list[Path], source: str, image: Image, target: str) -> None:
    chosen = [file for file in files if file.is_relative_to(source)]
    if not chosen:
        raise SystemExit(f"COPY {source}: it is missing, or .dockerignore leaves it out")
    for file in chosen:
        into_folder = file == Path(source) and target.endswith("/")
        below = file.name if into_folder else file.relative_to(source)
        copy(context / file, image.path(target) / below)


def _files_sent(context: Path) -> list[Path]:
    """The files of a clone, less those that .dockerignore leaves out."""
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    names = subprocess.check_output(listing, cwd=context, text=True).split("\0")[:-1]
    ignore = context / ".dockerignore"
    patterns = re.findall(r"^[^#\s].*", ignore.read_text(), re.M) if ignore.exists() else []

    def is_sent(file: Path) -> bool:
        for pattern in reversed(patterns):
            if any(each.full_match(pattern.lstrip("!")) for each in (file, *file.parents[:-1])):
                return pattern.startswith("!")
        return True

    return [file for file in map(Path, names) if is_sent(file) and (context / file).exists()]
