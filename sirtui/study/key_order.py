"""The order of the summary's keys in what commands write. Scripts may count columns, so newer ones come last."""

from typing import Any

ADDED_KEYS = ("r0_at_equilibrium", "serial_interval", "endemic_range")  # Those that version 1.0 did not have.


def added_last(summary: dict[str, Any]) -> dict[str, Any]:
    return {key: summary[key] for key in sorted(summary, key=lambda key: key in ADDED_KEYS)}
