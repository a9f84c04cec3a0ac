import numpy as np
import pytest

from sirtui.errors import InputError
from sirtui.tables.edges import read_edges
from sirtui.tables.selection import ChoiceError, TableChoice


@pytest.mark.parametrize(
    "text",
    [
        "10,20\n20,30\n30,5\n",
        "# a graph\n% of four nodes\n10 20\n20\t30\n30 5\n",
        "one,other\n10,20\n20.0,30\n30 ,5\nSource: a survey\n",
        "weight;Target;Source\n1,5;20;10\n2;30;20\n1;5;30\n",
        ",one,other\n0,10,20\n1,20,30\n2,30,5\n",
        "Bed 1,Bed 2\nBed 2,Nan\nNan,Zoë\n",
        "from,to\nAnn,Bo\nBo,Cy\nCy,Di\n",
        "one,other,minutes\nAnn,Bo,5\nBo,Cy,6\nCy,Di,7\n",
        "1 2 {'a': 1, 'b': 2}\n2 3 {'a': 1, 'b': 2}\n3 4 {'a': 1, 'b': 2}\n",
        "i,j\nj,k\nk,l\n",
    ],
)
def test_edge_lists_read_alike(saved, text):
    edges = read_edges(saved(text))
    assert (edges.pairs.tolist(), edges.nodes, edges.pairs.dtype) == ([[0, 1], [1, 2], [2, 3]], 4, np.int32)


def test_what_is_dropped_is_noted_by_row(saved):
    edges = read_edges(saved("source,target,weight\na,b,1\nb,b,1\nb,a,2\nb,c,1\na,b,1\nC,a,1\n"))
    assert edges.pairs.tolist() == [[0, 1], [1, 2], [3, 0]]
    for part in ("weights, are ignored", "1 self-loop: row 3", "2 repeated edges: rows 4, 6", "'c' and 'C'"):
        assert part in " ".join(edges.notes)


def test_a_count_above_the_edges_is_skipped_with_a_note(saved):
    assert read_edges(saved("3\n1 2\n2 3\n")).notes[0].startswith("Skipped row 1 ('3')")


def test_a_random_multigraph_gives_its_simple_graph(saved):
    ends = np.random.default_rng(3).integers(0, 80, (3000, 2)).tolist()
    names = list(dict.fromkeys(node for pair in ends for node in pair))
    pairs = read_edges(saved("".join(f"{a} {b}\n" for a, b in ends))).pairs.tolist()
    assert sorted(sorted((names[a], names[b])) for a, b in pairs) == sorted(
        map(sorted, {frozenset(pair) for pair in ends if pair[0] != pair[1]})
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2\n3\n4,5\n", "row 2"),
        ("1,2\n3,4\n5,\n", "row 3"),
        ("source,target\n,2\n3,4\n", "row 2"),
        ("source,target\nNA,2\n3,4\n", "row 2"),
        ("source,target\n", "no edges"),
        ("1,1\n", "self-loops"),
        ("0,1,0,1\n1,0,1,0\n0,1,0,1\n1,0,1,0\n", "matrix"),
    ],
)
def test_faults_name_the_file_and_row(saved, text, message):
    with pytest.raises(InputError, match=f"table.csv.*{message}"):
        read_edges(saved(text))


@pytest.mark.parametrize(
    "text",
    [
        "20\t101\t102\n40\t101\t102\n60\t102\t103\n100\t103\t104\n",
        "1385982020 1 2 A B\n1385982021 2 3 B B\n1385982029 3 4 B A\n",
        "time,one,other\n1,1,2\n2,2,3\n3,3,4\n",
        "when,who,whom\n2020-03-01 10:00,Ann,Bo\n2020-03-01 10:01,Bo,Cy\n2020-03-01 10:02,Cy,Di\n",
        "10:00,Ann,Bo\n10:01,Bo,Cy\n10:02,Cy,Di\n",
        "101 102 20\n102 103 40\n103 104 60\n",
        '"one" "other"\n"1" 7 8\n"2" 8 9\n"3" 9 5\n',
        '{"nodes": 4, "links": [{"source": 1, "target": 2}, {"source": 2, "target": 3}, {"source": 3, "target": 4}]}',
    ],
)
def test_times_and_row_names_are_not_people(saved, text):
    assert read_edges(saved(text)).pairs.tolist() == [[0, 1], [1, 2], [2, 3]]


@pytest.mark.parametrize("text", ["1,5,3\n1,6,5\n2,7,1\n", "a,b,weight\n1,5,6\n1,6,7\n2,7,5\n"])
def test_weights_are_not_people(saved, text):
    assert read_edges(saved(text)).pairs.tolist() == [[0, 1], [0, 2], [3, 4]]


def test_where_either_pair_of_columns_could_be_the_nodes_it_asks(saved):
    path = saved("57 1 2\n31 2 3\n90 3 1\n")
    with pytest.raises(ChoiceError) as caught:
        read_edges(path)
    assert caught.value.choices == ("2,3", "1,2")
    assert read_edges(path, TableChoice().choosing("columns", "2,3")).nodes == 3
    assert read_edges(path, TableChoice().choosing("columns", "1,2")).nodes == 6


@pytest.mark.parametrize("columns", [("who", "whom"), ("2", "4")])
def test_rows_and_columns_can_be_chosen(saved, columns):
    path = saved("# wards\nward,who,minutes,whom\nA,Ann,5,Bo\nB,Ann,6,Ed\nA,Bo,7,Cy\n")
    assert read_edges(path, TableChoice(columns=columns, where=(("ward", "A"),))).pairs.tolist() == [[0, 1], [1, 2]]
    assert read_edges(path, TableChoice(columns=columns)).pairs.tolist() == [[0, 1], [0, 2], [1, 3]]
