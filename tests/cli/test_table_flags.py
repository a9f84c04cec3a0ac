"""Matrices, sizes and edge lists have a flag for each choice, and messages name only flags that the command has."""

import re
import shlex

import pytest

from tests.commands import sirtui

ROWS = [f"{land},{a},{b},{count}" for land, count in (("N", 1), ("S", 2)) for a in "ab" for b in "ab"]
FILES = {
    "long.csv": "\n".join(["land,from,to,contacts", *ROWS]),
    "sizes.csv": "land,age,y2019,y2020\nN,a,10,11\nN,b,20,21\nS,a,300,250\nS,b,400,750\nW,a,1,1\n",
    "two.csv": "a,1\nb,3\n",
    "log.csv": "17,1,2\n13,2,3\n19,3,1\n11,1,3\n",
    "factors.csv": "day,place,factor\n0,a,0.25\n0,b,0.5\n10,a,1\n10,b,0.5\n",
}
GROUPS = "--contacts long.csv --contacts-where land=S --sizes sizes.csv --sizes-columns age,y2020"


@pytest.fixture(autouse=True)
def _in_a_folder_with_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)


def summary(flags):
    return sirtui("summary", *shlex.split(flags), "--json")


def test_rows_and_columns_are_chosen_and_every_condition_counts():
    found = summary(f"{GROUPS} --sizes-where land!=N --sizes-where land!=W").json
    assert found["r0"] == pytest.approx(0.3 * 4 / 0.1)
    assert [group["final_size"] / group["attack_rate"] for group in found["groups"]] == pytest.approx([250, 750])


def test_a_flag_chooses_within_the_file_that_a_scenario_names(tmp_path):
    (tmp_path / "plan.toml").write_text("[groups]\nsizes = 'two.csv'\ncontacts = 'long.csv'")
    assert summary("plan.toml --contacts-where land=N").json["r0"] == pytest.approx(0.3 * 2 / 0.1)


def test_the_edges_flag_is_the_path_of_the_edges():
    by_path = summary("--set network.edges=log.csv --set network.edges.columns=2,3").json
    assert summary("--edges log.csv --edges-columns 2,3").json["final_size"] == by_path["final_size"]


def test_the_encoding_gives_the_groups_their_names(tmp_path):
    (tmp_path / "czech.csv").write_text("děti,1\ndospělí,3\n", encoding="cp1250")
    (tmp_path / "square.csv").write_text("1,2\n3,4\n")
    groups = summary("--contacts square.csv --sizes czech.csv --sizes-encoding cp1250").json["groups"]
    assert [group["name"] for group in groups] == ["děti", "dospělí"]


@pytest.mark.parametrize(
    "flags",
    [
        "--contacts long.csv --sizes two.csv",
        "--contacts long.csv --contacts-where land=S --sizes sizes.csv --sizes-where land=S",
        "--edges log.csv",
        "--timetable factors.csv",
    ],
)
def test_each_piece_of_advice_can_be_typed_as_it_stands(flags):
    refused = summary(flags)
    advice = re.findall(r'--set [\w.]+=(?:"[^"]*"|\w+)|--[\w-]+ "[^"]*"', refused.err)
    assert refused.status == 2
    assert len(advice) == refused.err.count(" --") > 0
    for words in advice:
        assert summary(f"{flags} {words}").status == 0


def test_they_show_in_the_help():
    shown = sirtui("sweep", "--help").out
    for file in ("contacts", "sizes", "edges"):
        assert all(f"--{file}-{choice}" in shown for choice in ("sheet", "where", "columns", "encoding"))
