"""Drives a session by keys with no terminal and no processes, and reads its screen as text."""

from itertools import islice

from sirtui.charts.render.rows import plain
from sirtui.charts.render.terminal_style import TerminalStyle
from sirtui.charts.theme import load_theme
from sirtui.scenario.flags import apply_flags
from sirtui.scenario.library import find_scenario
from sirtui.solve.solution import Solution
from sirtui.study.worker import updates
from sirtui.tui import keys
from sirtui.tui.paint.screen import paint
from sirtui.tui.session import Session


class Driver:
    """A host whose background work waits in a queue until `settle` or `advance` runs it."""

    def __init__(self, source=None, *settings, size=(80, 24), glyphs="braille"):
        self.look, self.size = TerminalStyle(load_theme(), glyphs), size
        self.jobs, self.waiting, self.timers = {}, [], []
        self.clipboard, self.exited = "", False
        scenario = apply_flags(find_scenario(source), {}, settings)
        self.session = Session(self, Solution(scenario), str(source or ""))
        self.draw()

    def set_look(self, look):
        self.look = look

    def run_job(self, lane, job, receive):
        if dropped := self.jobs.pop(lane, None):
            dropped[0].close()
        if job is not None:
            self.jobs[lane] = updates(job), receive

    def in_background(self, work, done):
        self.waiting.append((work, done))

    def later(self, seconds, callback):
        self.timers.append(callback)

    def copy_to_clipboard(self, text):
        self.clipboard = text

    def exit(self):
        self.exited = True

    def draw(self):
        self.frame = paint(self.session, *self.size)
        return self

    def finish_solving(self):
        while self.waiting:
            work, done = self.waiting.pop()
            work()
            done()
            self.draw()
        return self

    def advance(self, results=1):
        """Let each job give so many results, and each timer fire."""
        for lane, (stream, receive) in list(self.jobs.items()):
            for update in islice(stream, results):
                if update.done:
                    del self.jobs[lane]
                receive(update)
                if self.jobs.get(lane, (None,))[0] is not stream:
                    break
        timers, self.timers = self.timers, []
        for callback in timers:
            callback()
        return self.draw().finish_solving()

    def settle(self):
        while self.jobs:
            self.advance(None)
        return self

    def press(self, keys_and_text):
        """Names of keys, apart by spaces. A word that starts with = is typed."""
        for word in keys_and_text.split():
            for key in word[1:] if word[0] == "=" and len(word) > 1 else [word.replace("space", " ", word == "space")]:
                keys.press(self.session, key)
                self.draw().finish_solving()
        return self

    def paste(self, text):
        keys.paste(self.session, str(text))
        return self.draw().finish_solving()

    def click(self, text, wheel=0):
        y, line = next((y, line) for y, line in enumerate(self.text.split("\n")) if text in line)
        self.frame.point(self.session, line.index(text), y, wheel)
        return self.draw().finish_solving()

    @property
    def text(self):
        return "\n".join(plain(row) for row in self.frame.rows)

    @property
    def said(self):
        """The sentence at the bottom, unwrapped."""
        return " ".join(" ".join(self.text.split("\n")[-3:-1]).split())

    @property
    def scenario(self):
        return self.session.scenario

    @property
    def numbers(self):
        return self.session.solution.numbers
