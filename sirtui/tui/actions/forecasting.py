"""What the counts say by themselves: whether they are growing, and the weeks ahead."""

from functools import partial

from sirtui.charts.view import View
from sirtui.charts.views.forecast import FORECAST, GROWTH
from sirtui.tui.actions import cases
from sirtui.tui.session import Session

_WHAT_IF = "To try a measure, press f to track transmission, and then i to add one."


def show_forecast(session: Session) -> None:
    _show(session, FORECAST, f"This forecast knows only the counts. {_WHAT_IF}")


def show_growth(session: Session) -> None:
    _show(session, GROWTH, "Rₜ depends on the model's infectious days, so set them for your disease. N forecasts.")


def _show(session: Session, view: View, remark: str) -> None:
    if session.scenario.data is None:
        cases.load(session, then=partial(_show, session, view, remark))
        return
    if why := view.lacks(session.scenario):
        session.say(why, "warning")
        return
    session.show(view.key)
    session.say(remark)
