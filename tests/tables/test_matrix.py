from dataclasses import replace

import numpy as np
import pytest

from sirtui.errors import InputError
from sirtui.tables.matrix import read_matrix
from sirtui.tables.selection import ChoiceError, Naming, TableChoice
from sirtui.tables.sizes import read_sizes

AGES = ("young", "old")


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("12,6.5\n2,8\n", None),
        ("# contacts\n  12   6.5\n   2   8\n", None),
        ("12;6,5\n2;8\n", None),
        ("12,13/2\n2,8\n", None),
        (",0,1\n0,12,6.5\n1,2,8\n", None),
        ("0,1\n12,6.5\n2,8\n", None),
        ('"","V1","V2"\n"1",12,6.5\n"2",2,8\n', None),
        ("age,0,20\n0,12,6.5\n20,2,8\n", ("0", "20")),
        (",0,20\n0,12,6.5\n20,2,8\n", ("0", "20")),
        ("young,old\n12,6.5\n2,8\n", AGES),
        ("young,12,6.5\nold,2,8\n", AGES),
        ("young old\nyoung 12 6.5\nold 2 8\n", AGES),
        (",Old,Young\nyoung,6.5,12\nold,8,2\n", AGES),
        ("old,young,group\n6.5,12,young\n8,2,old\n", AGES),
        ("Contacts\n\ngroup,young,old\nyoung,12,6.5\nold,2,8\nTotal,14,14.5\nSource: a survey\n", AGES),
        (",young,old,total\nyoung,12,6.5,18.5\nold,2,8,10\ntotal,14,14.5,28.5\n", AGES),
    ],
)
def test_matrices_read_alike(saved, text, labels):
    matrix = read_matrix(saved(text))
    assert (matrix.rows, matrix.labels) == (((12, 6.5), (2, 8)), labels)


def test_a_matrix_may_stand_anywhere_in_a_sheet(workbook):
    assert read_matrix(workbook({"A": [[], [None, 1.234, 2], [None, 3, 4]]})).rows == ((1.234, 2), (3, 4))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2,3\n4,5\n6,7,8\n", "row 2: 2 values"),
        ("1,2,9\n4,5\n", "row 1: 3 values"),
        ("1,2\n-3,4\n", "row 2, column 1: '-3' is negative"),
        ("1,2\n3,x\n", "row 2, column 2: 'x' is not a number"),
        ("nan,nan\n3,4\n", "row 1, column 1"),
        ("5,2,3\n4,5,6\n", "2 rows of 3 values"),
        ("a,b,c\n5,2,3\n4,5,6\n", "2 rows of 3 values"),
        ("1,2\n3,4\n5,6\n", "3 rows of 2 values"),
        (",a,b\na,1,2\nc,3,4\n", "row 3: no column is labelled 'c'"),
        ("a,1,2\na,3,4\n", "'a' 2 times"),
        (("1," * 101 + "\n") * 101, "limit of 100"),
    ],
)
def test_matrix_faults_name_the_file_and_row(saved, text, message):
    with pytest.raises(InputError, match=f"table.csv.*{message}"):
        read_matrix(saved(text))


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("2500\n7500\n", None),
        ("size\n2.5k\n7.5k\n", None),
        ("2500,7500\n", None),
        ("young,old\n2500,7500\n", AGES),
        ('young,"2,500"\nold,"7,500"\nTotal,"10,000"\n', AGES),
        ("population,group,share\n2500,young,0.25\n7500,old,0.75\n", AGES),
        ("age,people\n0,2500\n20,7500\n", ("0", "20")),
    ],
)
def test_sizes_read_alike(saved, text, labels):
    sizes = read_sizes(saved(text))
    assert (sizes.values, sizes.labels) == ((2500, 7500), labels)


@pytest.mark.parametrize("row", [2, 3, 4])
@pytest.mark.parametrize("cell", ["", "NaN", "#DIV/0!", "about 5", "unknown", "-1", "2.500"])
def test_a_bad_size_is_never_passed_over(saved, row, cell):
    lines = ["group,size", "a,100", "b,200", "c,300"]
    lines[row - 1] = f"x,{cell}"
    with pytest.raises(InputError, match=f"row {row}"):
        read_sizes(saved("\n".join(lines)))


LONG = "young,young,12\nyoung,old,6.5\nold,young,2\nold,old,8\n"


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("age_from,age_to,contacts\n" + LONG, AGES),
        (LONG, AGES),
        ("contact,participant,mean\nyoung,young,12\nold,young,6.5\nyoung,old,2\nold,old,8\n", AGES),
        (",land,a,b,n\n" + "".join(f"{n + 5},X,{line}\n" for n, line in enumerate(LONG.split())), AGES),
        ("from,to,n\n" + LONG.replace("young", "0").replace("old", "20"), ("0", "20")),
        ("i,j,n\n" + LONG.replace("young", "1").replace("old", "2"), None),
        ('"young" "old"\n"young" 12 6.5\n"old" 2 8\n', AGES),
        ("[[12, 6.5], [2, 8]]", None),
        (",young,old,any\nyoung,12,6.5,18.5\nold,2,8,10\nany,14,14.5,28.5\n", AGES),
    ],
)
def test_other_forms_of_a_matrix(saved, text, labels):
    matrix = read_matrix(saved(text))
    assert (matrix.rows, matrix.labels) == (((12, 6.5), (2, 8)), labels)


def test_a_missing_pair_is_not_taken_for_zero(saved):
    with pytest.raises(InputError, match="no row from 'old' to 'young'"):
        read_matrix(saved(LONG.replace("old,young,2\n", "")))
    with pytest.raises(InputError, match="row 2, column 3: 'NA' is not a number"):
        read_matrix(saved("from,to,n\n" + LONG.replace("12", "NA")))


@pytest.mark.parametrize("size", [2, 3, 4, 5, 16, 40, 100])
def test_any_matrix_is_the_same_square_or_long(saved, size):
    for seed in range(30 if size < 6 else 1):
        rows = np.random.default_rng(seed).integers(0, 3, (size, size)).tolist()
        square = "".join(",".join(map(str, row)) + "\n" for row in rows)
        long = "".join(f"g{i},g{j},{rows[i][j]}\n" for j in range(size) for i in range(size))
        for text in (square, long):
            assert read_matrix(saved(text)).rows == tuple(map(tuple, rows))


def answered(reader, path, answer):
    choice = TableChoice(naming=Naming("contacts.", "="))
    with pytest.raises(ChoiceError) as caught:
        reader(path, choice)
    assert answer in caught.value.choices
    assert f"contacts.{caught.value.field}" in caught.value.advice
    return reader(path, choice.choosing(caught.value.field, answer))


def test_a_file_of_several_matrices_asks_which(saved, workbook):
    expected = ((12, 6.5), (2, 8))
    book = workbook({"North": [[1, 2], [3, 4]], "South": expected})
    assert answered(read_matrix, book, "South").rows == expected
    assert read_matrix(workbook({"Empty": [], "About": [["Some words"]], "South": expected})).rows == expected
    places = "".join(f"{land},{line}\n" for land in "NS" for line in LONG.split()).replace(",8\n", ",9\n", 1)
    assert answered(read_matrix, saved("land,from,to,n\n" + places), "land=S").rows == expected
    settings = "from,to,home,work\n" + LONG.replace("\n", ",1\n")
    assert answered(read_matrix, saved(settings), "from,to,home").rows == expected


def test_rows_and_columns_of_a_square_matrix_can_be_chosen(saved):
    path = saved("Título\nland,age,young,old\nN,young,1,2\nN,old,3,4\nSüd,young,12,6.5\nSüd,old,2,8\n", "cp437")
    choice = TableChoice(encoding="cp437", where=(("land", "Süd"),))
    assert read_matrix(path, choice).rows == ((12, 6.5), (2, 8))
    assert read_matrix(path, replace(choice, columns=("age", "old"), where_not=(("age", "young"),))).rows == ((8,),)


@pytest.mark.parametrize(
    "text",
    [
        "Age,M,F\nyoung,1300,1200\nold,3700,3800\n",
        "Age,PopMale,PopFemale,PopTotal\nyoung,1300,1199,2500\nold,3700,3800,7500\n",
        "Age,Men,Women,Total\nyoung,1300,1200,2500\nold,3700,3800,7500\nTotal,5000,5000,10000\n",
        "sex,age,people\nmale,young,1300\nmale,old,3700\nfemale,young,1200\nfemale,old,3800\n",
        "age,people\nAll ages,10000\nyoung,2500\nold,7500\n",
        '"age" "people"\n"1" "young" 2500\n"2" "old" 7500\n',
        "Age group,2020\nyoung,2500\nold,7500\n",
        '{"young": 2500, "old": 7500}',
    ],
)
def test_other_forms_of_sizes(saved, text):
    sizes = read_sizes(saved(text))
    assert (sizes.values, sizes.labels) == ((2500, 7500), AGES)


def test_a_group_that_is_half_of_the_people_is_kept_with_a_note(saved):
    sizes = read_sizes(saved("a,100\nb,400\nc,300\n"))
    assert sizes.values == (100, 400, 300)
    assert "'b' is as large as all the other groups" in sizes.notes[0]


def test_a_file_of_several_lists_of_sizes_asks_which(saved):
    wide = saved("age,then,now\nyoung,1,2500\nold,2,7500\n")
    assert answered(read_sizes, wide, "age,now").values == (2500, 7500)
    years = saved("age,2019,2020\nyoung,1,2500\nold,2,7500\n")
    assert answered(read_sizes, years, "age,2020").values == (2500, 7500)
    long = saved("land,age,people\nN,young,1\nN,old,2\nS,young,2500\nS,old,7500\n")
    sizes = answered(read_sizes, long, "land=S")
    assert (sizes.values, sizes.labels) == ((2500, 7500), AGES)
