import pytest
import typer
from typer.testing import CliRunner

from sirtui.cli.data import data
from sirtui.errors import InputError

CASES = "Cases by place\nplace;date;cases\nNord;13.03.2020;1.200\nNord;12.03.2020;0,5\nSud;12.03.2020;7\n"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cases.csv").write_text(CASES)
    app = typer.Typer()
    app.command()(data)
    return lambda *arguments, stdin="": CliRunner().invoke(app, arguments, input=stdin, catch_exceptions=False)


def test_the_series_goes_to_stdout_and_notes_to_stderr(run):
    result = run("cases.csv", "--where", "place=Nord")
    assert (result.exit_code, result.stdout) == (0, "time,value\n2020-03-12,0.5\n2020-03-13,1200\n")
    assert "Cases by place" in result.stderr


def test_standard_input_to_a_file(run, tmp_path):
    result = run("-", "--sum", "--to", "2020-03-12", "-o", "out.csv", stdin=CASES)
    assert (result.stdout, (tmp_path / "out.csv").read_text()) == ("", "time,value\n2020-03-12,7.5\n")


def test_names_typed_under_an_ascii_locale_still_match(run):
    name = "Fälle".encode().decode("ascii", "surrogateescape")
    assert run("-", "--column", name, stdin="day,Fälle,Tote\n1,5,0\n").stdout == "time,value\n1,5\n"


def test_flags_settle_what_is_ambiguous(run):
    result = run("-", "--date-order", "MDY", "--decimal", ",", stdin="date;n\n03/04/2020;1.234\n")
    assert result.stdout == "time,value\n2020-03-04,1234\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["cases.csv", "-o", "out.csv"], '--where "place=Nord"'),
        (["cases.csv", "--where", "Nord"], "COLUMN=VALUE"),
        (["absent.csv"], "absent.csv"),
    ],
)
def test_bad_input_is_named_and_changes_nothing(run, tmp_path, arguments, message):
    with pytest.raises(InputError, match=message):
        run(*arguments)
    assert [path.read_text() for path in tmp_path.glob("*.csv")] == [CASES]
