"""Coming back to an earlier session."""

from functools import partial

from sirtui.charts.catalogue import VIEWS
from sirtui.tui.actions import model_editing
from sirtui.tui.resume import Snapshot, mark_ended
from sirtui.tui.session import Message, Session


def offer(session: Session, snapshot: Snapshot) -> None:
    """After a dropped link. The first screen is the usual one, and any other key carries on from there."""
    pins = {0: "", 1: ", with its pin"}.get(len(snapshot.pins), f", with {len(snapshot.pins)} pins")
    text = f"Your last session ({snapshot.scenario.title}{pins}) was cut off. Enter resumes it."
    session.message = Message(text + _cut_short(snapshot), "accent", partial(_accept, session, snapshot), "resume")
    session.offered = snapshot


def _accept(session: Session, snapshot: Snapshot) -> None:
    session.open(snapshot.scenario, "", greet=False)
    restore(session, snapshot)


def restore(session: Session, snapshot: Snapshot) -> None:
    """Everything but the scenario, which is already open."""
    session.history.pins = snapshot.pins
    if snapshot.view in VIEWS:
        session.show(snapshot.view)
    if snapshot.draft:
        model_editing.open_editor(session)
        model_editing.retype(session, snapshot.draft, replacing=True)
    if snapshot.unfinished:
        session.say(f"Resumed.{_cut_short(snapshot)}", "warning")
    mark_ended(snapshot)


def _cut_short(snapshot: Snapshot) -> str:
    return f" Cut short: {'; '.join(snapshot.unfinished)}." if snapshot.unfinished else ""
