"""Undo and redo. A scenario is a value, so history is two lists of them."""

import time
from dataclasses import replace

from sirtui.scenario.scenario import Scenario

_KEPT = 500
_HELD_KEY = 0.05  # Seconds. A held key is one step to undo, not fifty.


class History:
    def __init__(self, scenario: Scenario) -> None:
        self.current = scenario
        self.past: list[Scenario] = []
        self.future: list[Scenario] = []
        self._run: tuple[str, float] = ("", 0.0)

    def record(self, before: Scenario, run: str = "") -> None:
        """Make the step from `before` to the current scenario undoable. Quick steps of one `run` become one."""
        if before == self.current:
            return
        now = time.monotonic()
        if not (run and run == self._run[0] and now - self._run[1] < _HELD_KEY):
            self.past = [*self.past[1 - _KEPT :], replace(before)]  # The copy leaves its equations behind.
        self.future, self._run = [], (run, now)

    def step(self, source: list[Scenario], target: list[Scenario]) -> bool:
        if not source:
            return False
        target.append(replace(self.current))
        self.current, self._run = source.pop(), ("", 0.0)
        return True
