"""The flags that choose a series from a case file, shared by `data` and `fit`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from sirtui.tables.selection import Selection


def _choosing(flag: str, metavar: str | None, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel="Choosing the series", show_default=False)


def _settling(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel="If the file is ambiguous")


Column = Annotated[str | None, _choosing("--column", "NAME", "The column of values, by name or number.")]
Time = Annotated[str | None, _choosing("--time", "NAME", "The column of dates or day numbers, or YEAR,WEEK.")]
Where = Annotated[list[str] | None, _choosing("--where", "COLUMN=VALUE", "Keep only these rows. Repeats.")]
Sheet = Annotated[str | None, _choosing("--sheet", "NAME", "The sheet of a spreadsheet, by name or number.")]
Start = Annotated[str | None, _choosing("--from", "TIME", "The first date or day number to keep.")]
End = Annotated[str | None, _choosing("--to", "TIME", "The last date or day number to keep.")]
Count = Annotated[bool, _choosing("--count", None, "Count the rows of each day: the file has one row a case.")]
Sum = Annotated[bool, _choosing("--sum", None, "Add up the rows that share a date.")]
DateOrder = Annotated[str | None, _settling("--date-order", "dmy|mdy|ymd", "How to read 03/04/20.")]
Decimal = Annotated[str | None, _settling("--decimal", "point|comma", "The decimal mark, which settles 1.234.")]
Weeks = Annotated[str | None, _settling("--weeks", "iso|mmwr", "Weeks from Monday (iso) or from Sunday (mmwr).")]
Encoding = Annotated[str | None, _settling("--encoding", "NAME", "The text encoding, such as cp1250.")]


def _as_typed(text: str) -> str:
    """Under an ASCII locale, a terminal's UTF-8 arrives as escaped bytes."""
    return text.encode("utf-8", "surrogateescape").decode("utf-8", "replace")


def build_selection(
    *,
    column: str | None = None,
    time: str | None = None,
    where: list[str] | None = None,
    sheet: str | None = None,
    start: str | None = None,
    end: str | None = None,
    count: bool = False,
    sum: bool = False,
    date_order: str | None = None,
    decimal: str | None = None,
    weeks: str | None = None,
    encoding: str | None = None,
) -> "Selection":
    from sirtui.tables.selection import Selection, parse_where

    return Selection(
        column=column and _as_typed(column),
        time=time and _as_typed(time),
        where=tuple(parse_where(_as_typed(clause)) for clause in where or ()),
        sheet=sheet and _as_typed(sheet),
        start=start,
        end=end,
        count=count,
        sum=sum,
        date_order=date_order and date_order.lower(),
        decimal=decimal and {".": "point", ",": "comma"}.get(decimal, decimal.lower()),
        weeks=weeks and weeks.lower(),
        encoding=encoding,
    )
