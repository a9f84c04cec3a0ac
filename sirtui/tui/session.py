"""Everything that the app knows: the scenario, how it is being looked at, and what is under way."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from sirtui.charts.catalogue import VIEWS, envelope_in, envelope_job, opening_view, usual_views
from sirtui.charts.render.scale import AxisMemory
from sirtui.charts.view import Scene, View, ViewOptions
from sirtui.charts.views.curves import crowded_out
from sirtui.errors import InputError, SirtuiError
from sirtui.model.declaration import Model
from sirtui.model.document import TomlTable
from sirtui.scenario.editing import edit
from sirtui.scenario.library import companions
from sirtui.scenario.paths import all_fields
from sirtui.scenario.scenario import Scenario
from sirtui.solve.solution import Solution
from sirtui.study.family import family_of
from sirtui.study.job import Job
from sirtui.study.sweep_inputs import is_setting
from sirtui.study.worker import Update
from sirtui.tui.dialogs import Dialog, Menu
from sirtui.tui.focus import Focus
from sirtui.tui.form import PanelKind
from sirtui.tui.history import History
from sirtui.tui.host import Host, Lane
from sirtui.tui.results import Feed, Solver
from sirtui.tui.resume import Snapshot

if TYPE_CHECKING:
    from sirtui.study.fit.result import Fit


@dataclass(frozen=True)
class Message:
    """Shown in place of the answer until the scenario changes. Enter does `accept`, if there is one."""

    text: str
    role: str = "accent"
    accept: Callable[[], None] | None = None
    accepting: str = "apply"  # What the footer calls that.


@dataclass
class Task:
    """A long job that the user started and can cancel."""

    label: str
    fraction: float | None = None


class Session:
    def __init__(self, host: Host, first: Solution, source: str = "", origin: Scenario | None = None) -> None:
        self.host, self.history, self.solution = host, History(first.scenario), first
        self.origin = first.scenario  # What reset goes back to.
        self.sources = {source: origin or first.scenario} if source else {}  # By the name that opens it again.
        self.pins: list[Scenario] = []
        self.companions: tuple[Scenario, ...] = ()  # The pins that came with the scenario.
        self.shows_baseline = False
        self.family: tuple[str, tuple[float, ...]] = ("", ())  # A path and its values.
        self.view_options = ViewOptions()
        self.scroll = 0
        self.greeting = ""  # What was said of the scenario when it was opened.
        self.last_scene = Scene(first)
        self.view_key = "curves"
        self.added_views: list[str] = []
        self.axes: dict[str, AxisMemory] = {}
        self.focus = Focus(self.history)
        self.dialogs: list[Dialog] = []
        self.message: Message | None = None
        self.dismissed: Message | None = None  # The message that the present command took off the screen.
        self.failure = ""  # Why the scenario as it stands has no result.
        self.broken_model: tuple[Model | None, str] = None, ""  # A model whose file no longer loads, and why.
        self.task: Task | None = None
        self.fit: Fit | None = None
        self.playing: Scenario | None = None  # While an animation runs, the scenario to go back to.
        self.solver, self.uncertainty, self.study = Solver(host, first), Feed(host, Lane.BANDS), Feed(host, Lane.VIEW)
        self._behind: tuple[Solution, ...] = ()
        self._family: tuple[Solution, ...] = ()
        self._just_opened: Scenario | None = None
        self._greet(first.scenario, quietly=not source or first.scenario != self.sources[source])

    @property
    def scenario(self) -> Scenario:
        return self.history.current

    @property
    def stale(self) -> bool:
        return bool(self.refusal)

    @property
    def refusal(self) -> str:
        """Why the result on the screen is not that of what has been typed."""
        return self.focus.error or self.failure

    @property
    def in_doubt(self) -> bool:
        """Whether a warning casts doubt on the result, or on the fit that gave it."""
        fit = self.current_fit
        return bool(fit and (fit.warnings or not fit.converged))

    @property
    def baseline(self) -> Solution | None:
        """What the differences are from: the user's latest pin, or else the first that came with the scenario."""
        own = [pin for pin in self._behind if pin.scenario not in self.companions]
        return own[-1] if own else next(iter(self._behind), None)

    def snapshot(self) -> Snapshot:
        return Snapshot(self.playing or self.scenario, tuple(self.pins), self.view_key)

    def change(self, changes: Mapping[str, Any], add: Sequence[TomlTable] = (), *, run: str = "") -> None:
        """Edit the scenario as one undoable step. A refusal is raised, and changes nothing."""
        self.adopt(edit(self.scenario, changes, add), run=run)

    def adopt(self, scenario: Scenario, *, run: str = "") -> None:
        before, self.history.current, self.message = self.scenario, scenario, None
        self.history.record(before, run)

    def open(self, scenario: Scenario, source: str) -> None:
        self.adopt(scenario)
        self.origin, self.sources, self.family = scenario, {source: scenario}, ("", ())
        self.focus.go_to("")
        self.uncertainty.result = self.study.result = None
        self._greet(scenario)

    def _greet(self, scenario: Scenario, *, quietly: bool = False) -> None:
        # A pin of another population would only flatten the chart.
        own = [pin for pin in self.pins if pin not in self.companions and pin.population == scenario.population]
        self.companions = companions(scenario)
        self.pins, self._just_opened = [*own, *self.companions], scenario
        self.show(opening_view(scenario))
        self.greeting = "" if quietly else scenario.about
        if self.greeting:
            self.say(self.greeting, "text")

    def say(self, text: str, role: str = "accent", accept: Callable[[], None] | None = None) -> None:
        self.message = Message(text, role, accept)

    def dismiss_message(self) -> None:
        self.dismissed = self.message
        self.message = None

    def ask(self, dialog: Dialog) -> None:
        """Open a dialog over whatever is on the screen."""
        self.dialogs.append(dialog)

    def close(self, dialog: Dialog) -> None:
        self.dialogs = [each for each in self.dialogs if each is not dialog]

    def cancel_dialog(self, dialog: Dialog) -> None:
        self.close(dialog)
        if isinstance(dialog, Menu) and dialog.on_cancel:
            dialog.on_cancel()

    def answer(self, dialog: Dialog, action: Callable[[], object], *, stays: bool) -> None:
        """The dialog closes before its action runs, which may open another. It comes back if that is refused."""
        before = self.dialogs.copy()
        if not stays:
            self.close(dialog)
        dialog.error = ""
        try:
            action()
        except SirtuiError as error:
            self.dialogs = before
            dialog.error = str(error)

    def interrupt(self) -> None:
        """End any typing or animation, before something else changes the scenario."""
        self.stop_playing(keep=False)
        if error := self.focus.finish_typing():
            self.say(f"{error} The old value is back.", "error")

    def stop_playing(self, *, keep: bool) -> None:
        start, self.playing = self.playing, None
        if start is not None and keep:
            self.history.record(start)
        elif start is not None:
            self.history.current = start

    def look_through(self, view_options: ViewOptions) -> None:
        """Start with the view options that the command line asked for."""
        self.view_options, self.focus.path, self._just_opened = view_options, view_options.subject, None

    def look_with(self, **changes: Any) -> None:
        self.view_options = replace(self.view_options, **changes)

    def show(self, view_key: str) -> None:
        self.view_key, self.scroll = view_key, 0
        self.look_with(cell=None)
        if view_key not in self.added_views and VIEWS[view_key] not in usual_views(self.scenario, pinned=True):
            self.added_views.append(view_key)

    def refit_axes(self) -> None:
        """Choose afresh which series to hide, once the scenario as it now stands is solved."""
        self._just_opened = self.scenario

    @property
    def tabs(self) -> list[View]:
        usual = usual_views(self.scenario, pinned=bool(self.pins or self.shows_baseline or self.view_key == "compare"))
        added = (VIEWS[key] for key in self.added_views)
        return [*usual, *(view for view in added if view not in usual and not view.lacks(self.scenario))]

    @property
    def view(self) -> View:
        view = VIEWS[self.view_key]
        return VIEWS["curves"] if view.lacks(self.solution.scenario) else view

    @property
    def weighs_measures(self) -> bool:
        """Whether the user is looking at the measures, and so is told what they avert."""
        panel = self.focus.panel
        return (
            self.shows_baseline
            or bool(panel.intervention)
            or panel.kind is PanelKind.VACCINATION
            or self.view.key == "compare"
        )

    @property
    def current_fit(self) -> "Fit | None":
        """The last fit, for as long as the scenario on the screen is the one that it gave."""
        return self.fit if self.fit and self.fit.gave(self.solution.scenario) else None

    def catch_up(self) -> None:
        """Solve what the screen shows, as far as a key can wait."""
        scenario = self.scenario
        family = family_of(scenario, *self.family) if self.family[0] else ()
        behind = [*self.pins, *([scenario.without_measures()] if self.shows_baseline and scenario.has_measures else [])]
        own, *others = self.solver.outcomes([scenario, *behind, *family])
        self.failure = str(own) if isinstance(own, SirtuiError) else ""
        overtaken, self.solver.latest = self.solver.latest, None
        if isinstance(own, Solution):
            self.solution = own
        elif own is None and overtaken and overtaken.scenario.name == scenario.name:
            self.solution = overtaken
        pins, members = others[: len(behind)], others[len(behind) :]
        self._behind = tuple(pin for pin in pins if isinstance(pin, Solution))
        for solution in (self.solution, *self._behind) if self.weighs_measures else ():
            self.attempt(solution.count_averted)
        if None not in members:
            self._family = tuple(member for member in members if isinstance(member, Solution))
        if self._just_opened is not None and own is not None:
            self._just_opened, self.axes = None, {}
            self.look_with(hidden=crowded_out(self.solution), cursor=None)
        if self.message is None and self.broken_model[0] == scenario.model:
            self.say(self.broken_model[1], "error")

    def scene(self, width: int = 80, height: int = 24) -> Scene:
        """What the chart shows now. The background jobs are pointed at it."""
        scenario, view = self.solution.scenario, self.view
        view_options = replace(self.view_options, width=width, height=height)
        if view.key in ("response", "heatmap"):
            wanted = (
                (self.focus.row.path, "") if view.key == "response" else (view_options.subject, view_options.second)
            )
            known = [path for path, field in all_fields(scenario).items() if path in wanted and not is_setting(field)]
            subject, second = (path if path in known else "" for path in wanted)
            view_options = replace(view_options, subject=subject, second=second)
        spreading = envelope_job(scenario, view_options)
        job = view.job(scenario, view_options) if view.job else None
        self.uncertainty.follow(spreading)
        self.study.follow(None if job == spreading else job)
        found = (
            self.fit
            if view.key == "fit"
            else self.uncertainty.result
            if job and job == spreading
            else self.study.result
        )
        envelope = envelope_in(self.uncertainty.result) or envelope_in(self.current_fit)
        self.last_scene = Scene(self.solution, view_options, self._behind, self._family, envelope, found)
        return self.last_scene

    def start_task(
        self, label: str, job: Job, finished: Callable[[Any], None], failed: Callable[[SirtuiError], None] | None = None
    ) -> None:
        """Run a job whose results are its progress, but for the last."""
        if self.task:
            raise InputError(f"{self.task.label} is still under way. Wait for it, or cancel it with esc.")
        task = self.task = Task(label)
        latest: list[Any] = [None]

        def receive(update: Update) -> None:
            if task is not self.task:
                return
            if not update.done:
                latest[0] = update.result
                fraction = getattr(update.result, "fraction", update.result)
                task.fraction = min(fraction, 1.0) if isinstance(fraction, float) else task.fraction
                return
            self.task = None
            if update.error is None:
                self.attempt(lambda: finished(latest[0]))
            elif failed:
                failed(update.error)
            else:
                self.say(str(update.error), "error")

        self.message = None
        self.host.run_job(Lane.TASK, job, receive)

    def cancel_task(self) -> None:
        if self.task:
            self.say(f"Cancelled: {self.task.label[0].lower()}{self.task.label[1:]}.")
            self.task = None
            self.host.run_job(Lane.TASK, None, lambda update: None)

    def attempt(self, action: Callable[[], object]) -> None:
        """Do something that may be refused, and show the reason if it is."""
        try:
            action()
        except SirtuiError as error:
            self.say(str(error), "error")
