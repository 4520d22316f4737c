"""The peer: WireMock's jar, taken once from its npm package into a cache that git ignores."""

import hashlib
import json
import shutil
import subprocess
import tarfile
import tempfile
from pathlib import Path
from typing import Final

from benchmarks.measuring import SkippedError

VERSION: Final = "3.13.1"

_SHA_256: Final = "bdf4c705e7fd61c778e59a19f75396eac4520efeabfac97643a53979bd4d5716"
_JAR: Final = Path(__file__).parents[1] / ".bench_cache" / f"wiremock-standalone-{VERSION}.jar"


def command(folder: Path, port: int) -> list[str]:
    """All its options are the defaults, but that it listens on loopback alone."""
    if shutil.which("java") is None:
        raise SkippedError("WireMock needs Java")
    if not _JAR.exists():
        _fetch()
    where = ["--bind-address", "127.0.0.1", "--port", str(port), "--root-dir", str(folder)]
    return ["java", "-jar", str(_JAR), *where]


def write_stub(folder: Path, reply: bytes) -> None:
    """Any POST gets this reply. Its body is not matched, which would slow WireMock down."""
    headers = {"Content-Type": "text/xml; charset=utf-8", "Content-Length": str(len(reply))}
    stub = {
        "request": {"method": "POST"},
        "response": {"status": 200, "headers": headers, "body": reply.decode()},
    }
    (folder / "mappings").mkdir(parents=True)
    (folder / "mappings" / "reply.json").write_text(json.dumps(stub))


def _fetch() -> None:
    if shutil.which("npm") is None:
        raise SkippedError("fetching WireMock needs npm")
    with tempfile.TemporaryDirectory() as folder:
        pack = ["npm", "pack", "--ignore-scripts", f"wiremock@{VERSION}"]
        if subprocess.run(pack, cwd=folder, capture_output=True, check=False).returncode:
            raise SkippedError(f"`{' '.join(pack)}` failed")
        with tarfile.open(Path(folder, f"wiremock-{VERSION}.tgz")) as package:
            member = package.extractfile(f"package/build/{_JAR.name}")
            jar = member.read() if member else b""
    if hashlib.sha256(jar).hexdigest() != _SHA_256:
        raise RuntimeError(f"npm's jar is not that of WireMock {VERSION}")
    _JAR.parent.mkdir(exist_ok=True)
    partial = _JAR.with_suffix(".part")
    partial.write_bytes(jar)
    partial.replace(_JAR)
