"""Commands whose standard streams are closed, deaf, or not UTF-8."""

import csv
import io
import json
import os
import subprocess
import sys

import pytest

WARNS = "export --days 3"  # The outbreak goes on past the window.


def shell(words, **environment):
    line = f'"{sys.executable}" -m sirtui {words}'
    return subprocess.run(line, shell=True, capture_output=True, check=False, env=os.environ | environment)


@pytest.mark.parametrize("redirection", ["2>&-", "2</dev/null", "<&- 2>&-"])
def test_without_standard_error_the_data_is_whole_and_holds_no_warning(redirection):
    ran = shell(f"{WARNS} {redirection}")
    assert ran.returncode == 0
    assert [row["day"] for row in csv.DictReader(io.StringIO(ran.stdout.decode()))] == ["0", "1", "2", "3"]


@pytest.mark.parametrize("words", ["summary --r0 x", "summary --no-such-flag"])
def test_without_standard_error_bad_input_keeps_its_status(words):
    ran = shell(f"{words} 2>&-")
    assert (ran.returncode, ran.stdout) == (2, b"")


@pytest.mark.parametrize("words", ["models sir", "--version", "--help"])
def test_a_closed_standard_output_is_named(words):
    ran = shell(f"{words} >&-")
    assert ran.returncode == 1
    assert ran.stderr.decode().splitlines() == ["Error: Standard output is closed, so the result has nowhere to go."]


def test_a_file_is_written_with_every_stream_closed(tmp_path):
    ran = shell(f'{WARNS} -o "{tmp_path}/a.json" <&- >&- 2>&-')
    assert ran.returncode == 0
    assert len(json.loads((tmp_path / "a.json").read_text())) == 4


def test_data_is_utf_8_and_text_for_people_is_spelled_out_where_standard_output_is_not():
    assert 'symbol = "β"' in shell("models sir", PYTHONIOENCODING="cp1252").stdout.decode("utf-8")
    ran = shell("summary --r0 30", PYTHONIOENCODING="cp1252")
    assert (ran.returncode, ran.stdout.isascii(), ran.stderr.isascii()) == (0, True, True)
    assert b"R0 is 30" in ran.stderr
