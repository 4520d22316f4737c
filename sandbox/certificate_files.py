"""The folder of certificates that `serve --export-certs` and `iso-sandbox certs` both write."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Final
from urllib.parse import quote

from sandbox.errors import SandboxError

_RESERVED: Final = ("ca", "signing")


def trust_files(ca: str, signing: str, trust_store: bytes) -> dict[str, bytes]:
    return {"ca.pem": ca.encode(), "signing.pem": signing.encode(), "truststore.p12": trust_store}


def identity_files(
    name: str, certificate: str, private_key: str, bundle: bytes | None = None
) -> dict[str, bytes]:
    stem = quote(name, safe="")
    if stem.lower() in _RESERVED:  # Some file systems ignore case.
        stem += "-participant"
    files = {f"{stem}.pem": certificate.encode(), f"{stem}.key": private_key.encode()}
    return files | ({f"{stem}.pfx": bundle} if bundle else {})


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Each appears whole or not at all, and those with a key are for their owner alone."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            mode = 0o600 if name.endswith((".key", ".pfx")) else 0o644
            draft = folder / f".{name}.{os.getpid()}"
            draft.unlink(missing_ok=True)
            with os.fdopen(
                os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "wb"
            ) as file:
                file.write(content)
            draft.replace(folder / name)
    except OSError as error:
        raise SandboxError(f"cannot write certificates to {folder}: {error.strerror}") from None
