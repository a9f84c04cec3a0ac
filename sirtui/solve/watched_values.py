"""What an engine watches as it runs: peaks, the load, the turning point, and the switches' conditions."""

from dataclasses import dataclass
from functools import lru_cache

from sirtui.model.expression import ZERO, Expr, add, substitute, variable
from sirtui.scenario.equations.system import System

_MAX_CORNERS = 16


@dataclass(frozen=True)
class Signals:
    """`outputs` are the states' derivatives, then each signal followed by its slope. The rest index into it."""

    derivatives: tuple[Expr, ...]
    outputs: tuple[Expr, ...]
    peaks: dict[str, int]
    growth: int
    overload: int | None
    conditions: dict[Expr, int]
    corners: tuple[int, ...]  # Each is zero where a rate bends or jumps, which a step must not straddle.
    timed: Expr  # The rates and conditions that name the day, added up.

    def depend_on_day(self, p: list[float]) -> bool:
        """Whether any of them does with these inputs: a season with no swing does not."""
        if not self.timed.names:
            return False
        zeros = frozenset(name for name in self.timed.names if name[0] == "p" and p[int(name[1:])] == 0)
        return _names_day(self.timed, zeros)


@lru_cache(maxsize=64)
def _names_day(expr: Expr, zeros: frozenset[str]) -> bool:
    return "t" in substitute(expr, dict.fromkeys(zeros, ZERO)).names


def _corners(system: System) -> list[Expr]:
    found: dict[Expr, None] = {}
    level, seen = [move.rate for move in system.moves], set[Expr]()
    while level:
        for part in level:
            if part.op in ("min", "max", "abs", "if"):
                found[part.args[0] - part.args[1] if part.op in ("min", "max") else part.args[0]] = None
        seen.update(level)
        level = list({arg: None for part in level for arg in part.args if arg not in seen})
    return [expr for expr in found if any(name[0] != "p" for name in expr.names)]


@lru_cache(maxsize=32)
def signals_of(system: System) -> Signals:
    outputs = list(system.derivatives)

    def watch(expr: Expr, *, with_slope: bool = True) -> int:
        outputs.extend((expr, system.slope(expr) if with_slope else ZERO))
        return len(outputs) - 2

    peaks = {name: watch(expr) for name, expr in system.peaks.items()}
    growth = watch(system.growth, with_slope=False)
    overload = watch(system.load - variable(f"p{system.inputs.index('capacity')}")) if system.load else None
    triggers = (trigger for switch in system.switches for trigger in (switch.start, switch.end))
    conditions = {trigger.value: watch(trigger.value) for trigger in triggers if trigger and trigger.kind == "when"}
    corners = tuple(map(watch, _corners(system)[:_MAX_CORNERS]))
    timed = add(expr for expr in (*(move.rate for move in system.moves), *conditions) if "t" in expr.names)
    return Signals(tuple(system.derivatives), tuple(outputs), peaks, growth, overload, conditions, corners, timed)
