"""What the counts say by themselves: whether they are growing, and the weeks ahead."""

from functools import partial

from sirtui.charts.view import View
from sirtui.charts.views.forecast import FORECAST, GROWTH
from sirtui.tui.actions import cases
from sirtui.tui.session import Session


def show_forecast(session: Session) -> None:
    _show(session, FORECAST, "The forecast knows only the counts, and not the model or its measures.")


def show_growth(session: Session) -> None:
    _show(session, GROWTH, "The model gives the serial interval, so set its days for your disease.")


def _show(session: Session, view: View, remark: str) -> None:
    if session.scenario.data is None:
        cases.load(session, then=partial(_show, session, view, remark))
        return
    if why := view.lacks(session.scenario):
        session.say(why, "warning")
        return
    session.show(view.key)
    session.say(remark)
