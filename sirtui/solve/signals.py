"""What an engine watches as it runs: peaks, the load, herd immunity, and the switches' conditions."""

from dataclasses import dataclass
from functools import lru_cache

from sirtui.model.expression import ZERO, Expr, variable
from sirtui.scenario.equations.system import System


@dataclass(frozen=True)
class Signals:
    """`outputs` are the states' derivatives, then each signal followed by its slope. The rest index into it."""

    derivatives: tuple[Expr, ...]
    outputs: tuple[Expr, ...]
    peaks: dict[str, int]
    growth: int
    overload: int | None
    conditions: dict[Expr, int]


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
    return Signals(tuple(system.derivatives), tuple(outputs), peaks, growth, overload, conditions)
