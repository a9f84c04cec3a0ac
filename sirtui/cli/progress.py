"""A progress bar on standard error, for terminals only."""

import contextlib
import os
import sys
import time
from collections.abc import Callable, Iterator

_QUIET_SECONDS = 0.3  # A job that ends sooner shows no bar at all.
_SECONDS_BETWEEN_FRAMES = 0.1


@contextlib.contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Give a function that takes the fraction done. It is cheap to call often, and the bar is erased at the end."""
    stream = sys.stderr
    if stream is None or not stream.isatty() or os.environ.get("TERM") == "dumb":
        yield lambda fraction: None
        return
    done, to_do = "━─" if (stream.encoding or "").lower().startswith("utf") else "#-"
    started = time.monotonic()
    next_frame = started + _QUIET_SECONDS
    drawn = False

    def report(fraction: float) -> None:
        nonlocal next_frame, drawn
        now = time.monotonic()
        if now < next_frame:
            return
        next_frame, drawn = now + _SECONDS_BETWEEN_FRAMES, True
        fraction = min(1.0, max(0.0, fraction))
        room = _terminal_width() - 1
        width = max(5, min(40, room - len(label) - 22))
        filled = round(fraction * width)
        left = f"  {_duration((now - started) * (1 - fraction) / fraction)} left" if 0.02 < fraction < 1 else ""
        line = f"{label} {done * filled}{to_do * (width - filled)} {fraction:4.0%}{left}"
        stream.write(f"\r{line[:room]}\x1b[K")
        stream.flush()

    try:
        yield report
    finally:
        if drawn:
            stream.write("\r\x1b[K")
            stream.flush()


def _terminal_width() -> int:
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    except OSError:
        return 80


def _duration(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 100 else f"{seconds / 60:.0f} min"
