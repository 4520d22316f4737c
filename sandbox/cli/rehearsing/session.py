"""One rehearsal as the command follows it: its progress, its clock and its reports."""

import json
from datetime import datetime
from pathlib import Path
from typing import Any, Final

from sandbox.cli.files import harmless
from sandbox.ercot.calendar import trading_day
from sandbox.errors import SandboxError
from sandbox.testing import WorldClient

_REPORTS: Final = {"json": "report.json", "junit": "report.xml", "html": "report.html"}


def say(*lines: str) -> None:
    """Flushed, so that it keeps its place among the lines of a client."""
    print(*map(harmless, lines), sep="\n", flush=True)


class Session:
    def __init__(self, world: WorldClient, progress: dict[str, Any]) -> None:
        self.world = world
        self.progress = progress
        self._path = f"/rehearsals/{progress['id']}"
        self._said: set[str] = set()

    def refresh(self, *, near_misses: bool = True) -> dict[str, Any]:
        """Tells of each step that has passed, and each near miss, once."""
        latest: dict[str, Any] = self.world.call("GET", self._path).json()
        self.progress = latest
        for warning in self.progress["warnings"]:
            self._say_once(f"warning  {warning}")
        for step in self.progress["steps"]:
            for each in step["evidence"]:
                self._say_once(f"passed   {step['name']}: {each['text']}")
            for each in step["near_misses"][:1] if near_misses else ():
                self._say_once(f"not yet  {step['name']}: {each['text']}")
        return self.progress

    def say_next(self) -> None:
        progress = self.progress
        if coming := progress["next"]:
            [step] = (each for each in progress["steps"] if each["name"] == coming["step"])
            count = f"{progress['steps_passed']} of {progress['steps_total']} steps have passed"
            heading = f"{count}. Next: {step['name']}, for trading date {coming['trading_date']}."
            if self._say_once(heading):
                say(f"         {step['missing']}")

    def has_steps_left(self, *, long_day: bool) -> bool:
        left = (step for step in self.progress["steps"] if not step["passed"])
        return any((step["check"] == "long_day") == long_day for step in left)

    def move_clock(self, moment: str | datetime) -> None:
        """Forwards only."""
        target = datetime.fromisoformat(moment) if isinstance(moment, str) else moment
        if target > datetime.fromisoformat(self.world.describe()["now"]):
            say(f"The clock has moved to {self.world.advance(to=target).isoformat()}.")

    def go_to_open_day(self) -> None:
        """From phase 2 on, a valid bid is ACCEPTED at once."""
        self.move_clock(trading_day(self.progress["trading_date"]).phase_2)
        self.refresh()

    def go_to_long_day(self) -> str:
        """Returns its date."""
        day: str = self.progress["long_day"]
        self.move_clock(trading_day(day).phase_2)
        self.refresh()
        return day

    def finish_waits(self) -> None:
        """Lets deliveries end, and moves the clock for all that waits on nothing else."""
        self.world.settle()
        while waits := [s["waits_until"] for s in self.refresh()["steps"] if s["waits_until"]]:
            self.move_clock(min(map(datetime.fromisoformat, waits)))

    def report(self, folder: Path) -> bool:
        """Writes the reports and sums up. True if every step has passed."""
        self.refresh()
        reports = {
            folder / name: self.world.call("GET", self._path, params={"format": form}).content
            for form, name in _REPORTS.items()
        }
        try:
            folder.mkdir(parents=True, exist_ok=True)
            for path, content in reports.items():
                path.write_bytes(content)
        except OSError as error:
            raise SandboxError(f"cannot write the reports to {folder}: {error.strerror}") from None
        final = json.loads(reports[folder / _REPORTS["json"]])
        missing = [step for step in final["steps"] if not step["passed"]]
        verdict = "Passed" if final["passed"] else "Not passed"
        say(
            "",
            *(f"MISSING  {step['name']}: {step['missing']}" for step in missing),
            f"{verdict}: {final['steps_passed']} of {final['steps_total']} steps.",
            f"Reports: {', '.join(map(str, reports))}",
            final["notice"],
        )
        return not missing

    def _say_once(self, line: str) -> bool:
        if is_new := line not in self._said:
            self._said.add(line)
            say(line)
        return is_new
