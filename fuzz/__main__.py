"""`python -m fuzz TARGET [LIBFUZZER FLAGS]`. It needs atheris."""

import random
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import atheris
from lxml import etree

with atheris.instrument_imports(include=["sandbox"]):
    from fuzz.seeds import seeds
    from fuzz.targets import TARGETS
    from tests.limits.mutations import mutate_tree


def mutate(data: bytes, most_bytes: int, seed: int) -> bytes:
    """Changed bytes are seldom XML, so half of the changes are made to the tree."""
    if seed % 2 and data.startswith(b"<") and b"<!DOCTYPE" not in data:
        with suppress(etree.LxmlError, ValueError):
            return bytes(mutate_tree(data, random.Random(seed))[:most_bytes])
    return bytes(atheris.Mutate(data, most_bytes))


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1] not in TARGETS:
        sys.exit(f"usage: python -m fuzz {'|'.join(TARGETS)} [-max_total_time=SECONDS]")
    target, *flags = sys.argv[1:]
    folder = Path(tempfile.mkdtemp(prefix=f"fuzz-{target}-"))
    corpus = folder / "corpus"
    corpus.mkdir()
    for number, data in enumerate(seeds(target)):
        (corpus / f"seed-{number}").write_bytes(data)
    defaults = [f"-artifact_prefix={folder}/", "-max_total_time=60", "-timeout=10"]
    arguments = [sys.argv[0], *defaults, *flags, str(corpus)]
    atheris.Setup(arguments, TARGETS[target], custom_mutator=mutate)
    atheris.Fuzz()


main()
