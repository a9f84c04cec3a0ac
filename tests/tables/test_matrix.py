import pytest

from sirtui.errors import InputError
from sirtui.tables.matrix import read_matrix, read_sizes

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
