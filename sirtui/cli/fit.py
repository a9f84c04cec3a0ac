"""`sirtui fit`: the values that make the model match a case file."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from sirtui.cli import selection as flags
from sirtui.cli.messages import spelled, tell, warn
from sirtui.cli.options import Json, Output, Request, takes_scenario
from sirtui.cli.progress import progress_bar
from sirtui.errors import InputError, printable, quoted

if TYPE_CHECKING:
    from sirtui.scenario.scenario import Scenario
    from sirtui.study.fit.result import Fit
    from sirtui.tables.selection import Selection


class Likelihood(StrEnum):
    negbin = "negbin"
    poisson = "poisson"
    normal = "normal"


def _option(flag: str, metavar: str | None, text: str, **more: Any) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, show_default=False, **more)


_OBSERVED = "What it counts: prevalence, incidence, cumulative, deaths, or a name in the model. One for each --column."


@takes_scenario
def fit(
    request: Request,
    data: Annotated[Path | None, _option("--data", "FILE", "A case file; - is standard input.")] = None,
    column: Annotated[list[str] | None, _option("--column", "NAME", "The column of values. Repeats.")] = None,
    observed: Annotated[list[str] | None, _option("--observed", "WHAT", _OBSERVED)] = None,
    free: Annotated[list[str] | None, _option("--free", "NAMES", "The numbers to fit, like r0,infected.")] = None,
    likelihood: Annotated[Likelihood | None, _option("--likelihood", None, "Left out, it is negbin.")] = None,
    first_day: Annotated[str | None, _option("--first-day", "DAY", "The model day of the first row.")] = None,
    totals: Annotated[bool, _option("--totals", None, "Fit running totals as they stand, not their rises.")] = False,
    posterior: Annotated[bool, _option("--posterior", None, "Also draw samples from the posterior.")] = False,
    seed: Annotated[str, _option("--seed", "N", "The same seed gives the same samples.")] = "1",
    save: Annotated[Path | None, _option("--save", "FILE", "Save the fitted scenario, with its data.")] = None,
    forecast: Annotated[Path | None, _option("--forecast", "FILE", "Write the posterior's bands as CSV.")] = None,
    time: flags.Time = None,
    where: flags.Where = None,
    sheet: flags.Sheet = None,
    start: flags.Start = None,
    end: flags.End = None,
    count: flags.Count = False,
    sum: flags.Sum = False,
    date_order: flags.DateOrder = None,
    decimal: flags.Decimal = None,
    weeks: flags.Weeks = None,
    encoding: flags.Encoding = None,
    json: Json = False,
    output: Output = None,
) -> None:
    """Fit the scenario to a case file, with intervals. Try `sirtui fit boarding-school`."""
    from sirtui.model.document import as_number
    from sirtui.scenario.editing import edit
    from sirtui.scenario.writing import save_scenario
    from sirtui.study.fit import fitting, observations
    from sirtui.tables.write import open_output, write_json

    rows: dict[str, Any] = {"time": time, "where": where, "sheet": sheet, "start": start, "end": end, "count": count}
    rows |= {"sum": sum, "date_order": date_order, "decimal": decimal, "weeks": weeks, "encoding": encoding}
    _check_files(data, {"--output": output, "--save": save, "--forecast": forecast})
    day = None if first_day is None else as_number(first_day, "--first-day")
    if data:
        scenario = _with_file(request, data, flags.build_selection(**rows), column or [], observed or [], day)
    elif column or any(rows.values()):
        raise InputError("Columns and rows are chosen from a case file. Name it with --data.")
    else:
        scenario = observations.restated(request.scenario(), observed or [], day)
    changes = {"data.free": free and ",".join(free), "data.likelihood": likelihood and likelihood.value}
    scenario = edit(scenario, {path: value for path, value in changes.items() if value})
    with progress_bar("Fitting") as report:
        result = fitting.fit(
            observations.as_totals(scenario) if totals else scenario,
            posterior=posterior or forecast is not None,
            seed=_seed(seed),
            report=lambda progress: report(progress.fraction),
        )
    with open_output(output) as out:
        if json:
            write_json(out, result.summary())
        else:
            out.writelines(f"{spelled(printable(line)).rstrip()}\n" for line in _lines(result))
    if not json:
        warn(caution.message for caution in result.warnings)
    if save:
        save_scenario(result.scenario, save)
    if forecast:
        _write_forecast(result, forecast)
    if not result.converged:
        if json:
            tell("Error: The fit did not converge.")
        raise typer.Exit(1)


def _seed(text: str) -> int:
    from sirtui.model.document import errors_near
    from sirtui.numerals import parse_number

    with errors_near("", "--seed: "):
        seed = parse_number(text, whole=True)
    if not (seed.is_integer() and 0 <= seed < 2**32):
        raise InputError(f"--seed is {quoted(text)}, but it must be a whole number from 0 to {2**32 - 1:,}.")
    return int(seed)


def _check_files(data: Path | None, outputs: dict[str, Path | None]) -> None:
    """Before a long fit, not after it."""
    taken = {data.resolve(): "--data"} if data and str(data) != "-" else {}
    for flag, path in outputs.items():
        if path is None or str(path) == "-":
            continue
        if not path.parent.is_dir():
            raise InputError(f"{flag}: there is no folder {quoted(path.parent)}.")
        with contextlib.suppress(OSError):
            if (other := taken.setdefault(path.resolve(), flag)) != flag:
                raise InputError(f"{flag} would replace {printable(path)}, the file of {other}. Give another name.")


def _with_file(
    request: Request, file: Path, selection: "Selection", columns: list[str], observed: list[str], day: float | None
) -> "Scenario":
    from sirtui.scenario.flags import apply_flags
    from sirtui.study.fit.observations import attach, guess_observed
    from sirtui.tables.series import read_many

    if observed and len(observed) != max(len(columns), 1):
        raise InputError(f"There are {len(columns)} of --column and {len(observed)} of --observed. Give them in pairs.")
    scenario, later = _before_data(request)
    with progress_bar("Reading") as report:
        series = read_many(file, selection, columns or [selection.column], report)
    for note in dict.fromkeys(note for item in series for note in item.notes):
        tell(f"Note: {note}")
    if not observed:
        observed = [guess_observed(item) for item in series]
        for item, meaning in zip(series, observed, strict=True):
            tell(f"Note: The column {quoted(item.name)} is taken as {meaning}. If that is wrong, give --observed.")
    attached = attach(scenario, series, observed, file.name, day)
    if scenario.start_date and attached.start_date != scenario.start_date:
        tell(f"Note: Day 0 is now {attached.start_date}, not {scenario.start_date}, to suit the first row.")
    # A measure that was given by its day, with no calendar, stays on that day when the start is fitted.
    return apply_flags(attached if scenario.start_date else replace(attached, start_date=None), {}, later)


def _before_data(request: Request) -> tuple["Scenario", list[str]]:
    """The scenario, and the settings that have to wait for its data. A model may have a `reporting` of its own."""

    def without(*beginnings: str) -> tuple["Scenario", list[str]]:
        later = [text for text in request.settings if text.replace(" ", "").startswith(beginnings)]
        return replace(request, settings=tuple(s for s in request.settings if s not in later)).scenario(), later

    of_data = ("data.", "first_day=", "first-day=")
    scenario, later = without(*of_data, "reporting=")
    return without(*of_data) if later and "reporting" in scenario.model.linked else (scenario, later)


def _lines(result: "Fit") -> Iterator[str]:
    from sirtui.charts.wording import on_day
    from sirtui.numerals import percent, significant
    from sirtui.study.fit.targets import data_of

    scenario, drawn, data = result.scenario, result.posterior, data_of(result.scenario)
    yield f"{scenario.title} · {scenario.model.title} · {data.likelihood} likelihood"
    yield ""
    rows = [["", "best fit", "95% interval", *(["posterior median", "95% of samples"] if drawn else [])]]
    for name, item in result.estimates.items():
        sampled = [drawn.estimates[name]] if drawn else []
        rows.append([name, *(text for each in (item, *sampled) for text in (each.shown(each.value), each.interval))])
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    yield from ("   ".join(map(str.ljust, row, widths)) for row in rows)
    yield ""
    for series in result.series:
        noise = "".join(f", {key.replace('_', ' ')} {significant(value)}" for key, value in series.noise.items())
        explains = f"explains {percent(series.explained, 0)}{noise}"
        yield f"{series.name} ({series.description}): {series.points:,} points, {explains}."
    yield f"The first row is {on_day(data.first_day, scenario)}. The log-likelihood is {result.log_likelihood:,.4f}."
    if drawn:
        mixing = f"{drawn.effective_samples:,.0f} effective samples, R-hat {drawn.r_hat:.2f}"
        run = f"{drawn.walkers} walkers, {drawn.steps:,} steps, {percent(drawn.acceptance, 0)} accepted"
        yield f"Posterior: {run}, {mixing}, seed {drawn.seed}."
    yield ""
    yield f"{result.sentence} {result.assumption}".strip()


def _write_forecast(result: "Fit", path: Path) -> None:
    from sirtui.tables.write import open_output, write_csv

    columns = result.forecast()
    with open_output(path) as out:
        write_csv(out, list(columns), zip(*columns.values(), strict=True))
