"""The function that answers each version of each report."""

from collections.abc import Mapping
from typing import Final

from sandbox.caiso.gateway.calls import Report

REPORTS: Final[Mapping[tuple[str, str], Report]] = {}
