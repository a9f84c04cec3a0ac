"""`sirtui explore`: opens the app."""

from typing import TYPE_CHECKING, Annotated

import typer

from sirtui.cli import drawing
from sirtui.cli.options import Request, takes_scenario
from sirtui.errors import InputError

if TYPE_CHECKING:
    from sirtui.tui.host import Host


@takes_scenario
def explore(
    request: Request,
    resume: Annotated[bool, typer.Option("--resume", help="Bring back the scenario as it last stood.")] = False,
    view: drawing.ViewName = None,
    log: drawing.Log = False,
    percent: drawing.Percent = False,
    hide: drawing.Hide = None,
    pin: drawing.Pins = None,
    baseline: drawing.Baseline = False,
    family: drawing.Family = None,
    vary: drawing.Vary = None,
    metric: drawing.Metric = "peak_infected",
    theme: drawing.Theme = None,
    glyphs: drawing.Glyphs = None,
) -> None:
    """Open the app. This is what plain `sirtui` does."""
    import gc

    gc.disable()  # Importing makes no garbage, but would set off many collections.
    from sirtui.scenario.library import find_scenario
    from sirtui.tui.resume import Snapshot, last_snapshot
    from sirtui.tui.terminal import prepare_textual, require_terminal

    if resume and request.source:
        raise InputError("Give --resume or a scenario, not both.")
    last = last_snapshot() if resume else Snapshot(find_scenario(request.source))
    scenario = request.over(last.scenario)
    require_terminal()
    look = drawing.look_for(None, theme, glyphs)
    prepare_textual(look)

    from sirtui.charts.catalogue import VIEWS
    from sirtui.solve.solution import Solution
    from sirtui.tui.app import ExplorerApp
    from sirtui.tui.session import Session

    viewing = drawing.Viewing(view, log, percent, hide, pin, baseline, family, vary, metric)
    solution = Solution(scenario)

    def make_session(host: "Host") -> Session:
        session = Session(host, solution, request.source or "", last.scenario)
        session.pins = [*(last.pins if resume else session.pins), *viewing.pins()]
        session.show(last.view if last.view in VIEWS and not view and not vary else viewing.view_key(scenario))
        session.look_through(viewing.view_options(solution))
        session.family, session.shows_baseline = viewing.family(scenario), baseline
        return session

    app = ExplorerApp(look, make_session, worth_keeping=bool(request.source) or scenario != last.scenario)
    gc.freeze()
    gc.enable()
    raise typer.Exit(app.run_in_terminal())
