import numpy as np
import pytest

from sirtui.errors import InputError
from sirtui.tables.edges import read_edges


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
