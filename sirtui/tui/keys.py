"""Where each key, paste and click goes."""

from functools import partial

from sirtui.errors import SirtuiError, printable
from sirtui.tui.actions import chart, rows
from sirtui.tui.commands import command_for, run_command
from sirtui.tui.dialogs import Dialog, Menu, Prompt, Reader
from sirtui.tui.focus import STARTS_A_NUMBER, WITHIN_A_NUMBER
from sirtui.tui.session import Session

_NUDGES = {"left": -1, "right": 1, "shift+left": -10, "shift+right": 10}
_MOVES = {"up": -1, "down": 1}
_PANELS = {"tab": 1, "shift+tab": -1, "pagedown": 1, "pageup": -1}


def press(session: Session, key: str) -> None:
    """`key` is a printable character, or a name such as "shift+left"."""
    if key in ("ctrl+c", "ctrl+q"):
        session.host.exit()
    elif session.playing:
        session.stop_playing(keep=key == "enter")
    elif session.dialogs:
        _in_dialog(session, session.dialogs[-1], key)
    else:
        if key != "escape" and session.message and session.message.role == "error":
            session.message = None
        if not _while_typing(session, key):
            session.attempt(partial(_on_screen, session, key))


def paste(session: Session, text: str) -> None:
    """Pasted text is never taken for commands."""
    line = printable(text[:4000]).strip()
    if session.dialogs:
        session.dialogs[-1].insert(line)
    elif line and not session.playing and not session.focus.on_chart and not session.focus.row.choices:
        session.message = None
        session.focus.type((session.focus.typed or "") + line)


def _while_typing(session: Session, key: str) -> bool:
    focus = session.focus
    if focus.typed is None:
        return False
    if key == "escape" or (key == "backspace" and len(focus.typed) <= 1):
        focus.put_back()
    elif key == "backspace":
        focus.type(focus.typed[:-1])
    elif len(key) == 1 and (key in WITHIN_A_NUMBER or (key == "m" and focus.typed[-1:].isdigit() and _counts(session))):
        focus.type(focus.typed + key.replace("m", "M"))
    elif key != "enter" or not focus.error:
        session.interrupt()
        return key == "enter"
    return True


def _counts(session: Session) -> bool:
    """In the population, 2m can only mean two million."""
    return session.focus.row.path == "population" and len(session.focus.typed or "") <= 3


def _on_screen(session: Session, key: str) -> None:
    focus, message = session.focus, session.message
    if key == "enter" and message and message.accept:
        message.accept()
    elif key == "escape":
        _escape(session)
    elif key in _PANELS:
        focus.next_panel(_PANELS[key])
    elif focus.on_chart and (key in _NUDGES or key in _MOVES or key == "enter"):
        chart.press(session, across=_NUDGES.get(key, 0), down=_MOVES.get(key, 0))
    elif key in _MOVES:
        focus.move(_MOVES[key])
    elif key in _NUDGES:
        session.message = None
        focus.nudge(_NUDGES[key])
    elif key == "enter":
        rows.edit_row(session)
    elif len(key) == 1 and key in STARTS_A_NUMBER:
        if not focus.row.choices:
            session.message, focus.on_chart = None, False
            focus.type(key)
    elif command := command_for(key):
        run_command(session, command)


def _escape(session: Session) -> None:
    if session.task:
        session.cancel_task()
    elif session.message and session.broken_model[0] != session.scenario.model:
        session.message = None
    elif session.focus.on_chart or not session.focus.put_back():
        session.focus.on_chart = False
        session.look_with(cursor=None)


def _in_dialog(session: Session, dialog: Dialog, key: str) -> None:
    if key == "escape" or (isinstance(dialog, Reader) and key in ("enter", "q", "?")):
        session.dialogs.pop()
        if isinstance(dialog, Menu) and dialog.on_cancel:
            dialog.on_cancel()
    elif key == "enter" or (key == " " and isinstance(dialog, Menu) and not dialog.filter and _ticks(dialog)):
        _accept(session, dialog)
    elif len(key) == 1:
        dialog.insert(key)
    else:
        dialog.key(key)


def _ticks(menu: Menu) -> bool:
    return bool(menu.current and menu.current.stays)


def _accept(session: Session, dialog: Dialog) -> None:
    """The dialog closes before its action runs, which may open another. It comes back if that is refused."""
    if isinstance(dialog, Prompt) and (answer := dialog.answer()) is not None:
        action, stays = partial(dialog.accept, answer), False
    elif isinstance(dialog, Menu) and (item := dialog.current):
        action, stays = partial(item.action), item.stays
    else:
        return
    before = session.dialogs.copy()
    if not stays:
        session.dialogs.pop()
    try:
        dialog.error = ""
        action()
    except SirtuiError as error:
        session.dialogs, dialog.error = before, str(error)
