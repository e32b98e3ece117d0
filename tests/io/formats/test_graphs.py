"""The formats of graph programs and collections, and NodeXL's and Netzschleuder's tables."""

import csv
import json
import shlex

import openpyxl
import pytest

import glcip
from glcip import InputError
from tests.contents import arcs, thresholds
from tests.io.formats.graph_samples import GEXF, RELATIONS, SAMPLES


@pytest.mark.parametrize(("text", "wanted", "nodes"), SAMPLES.values(), ids=SAMPLES)
def test_a_file_is_read_as_its_specification_says(read, text, wanted, nodes):
    for content in (text, text.replace("\n", "\r\n").encode("utf-8-sig")):
        instance = read(content)
        assert (arcs(instance), instance.nodes) == (wanted, nodes)
    assert arcs(read(text, reverse=True)) == {(b, a): w for (a, b), w in wanted.items()}


@pytest.mark.parametrize("text", RELATIONS.values(), ids=RELATIONS)
def test_relations_are_not_added_up(read, text):
    with pytest.raises(InputError, match=r"'likes', 'dislikes'.*--where 'relation=likes'"):
        read(text)
    assert arcs(read(text, where="relation=likes")) == {("1", "2"): 1, ("3", "1"): 1}


def test_graph_files_bring_node_columns(read):
    assert read(GEXF).attributes == {"age": [12, 9, 9]}
    assert read(SAMPLES["pajek project"][0]).attributes == {"class": [1, 1, 2]}
    assert read("3 2 10\n7 2\n8 1 3\n9 2\n", value="weight").values.tolist() == [7, 8, 9]
    assert read(GEXF, where="kind=likes").arcs == 1


def test_a_metis_cycle_needs_its_name_or_the_format(read, save):
    text = "3 3\n2 3\n1 3\n1 2\n"
    assert read(text).arcs == 3
    assert (
        read(text, format="metis").arcs == glcip.read(save(text, "a.graph"), threshold=1).arcs == 6
    )


@pytest.mark.parametrize(
    ("text", "kind", "message"),
    [
        ("% sym signed\n1 2 -1\n", None, "line 2: .*negative.*--where 'weight>0'"),
        ("% sym unweighted\n% 1 9999999 9999999\n1 2\n", None, "past the limit"),
        ("p edge 3 5\ne 1 2\n", None, "line 1: it declares 5 edges, but 1 follow"),
        ("p edge 3 1\ne 1 4\n", None, "line 2: 4 is not a node from 1 to 3"),
        ("p edge 9999999 1\ne 1 2\n", None, "past the limit"),
        ("3 2\n2\n1 3\n1\n", "metis", "line 3: the node 3 does not list 2"),
        ("3 3\n2\n1 3\n2\n", "metis", "declares 3 edges, but lists 4"),
        ("dl n=2 data:\n0 1\n1\n", None, "line 3: the data end"),
        ("dl n=2 data:\n0 1\n1 0\n1\n", None, "line 4: more follows"),
        ("dl n=2 labels: a data:\n0 1 1 0", None, "1 row labels, but declares 2"),
        ("dl n=2 format=el1 data:\n1 3\n", None, "line 2: 3 is not a node"),
        ("dl n=2 format=blockmatrix data:\n", None, "'blockmatrix' is not read"),
        ("dl n=99999999999 data:\n", None, "past the limit"),
        ("a b\n", "stata", "not in the format stata"),
        ("a b c d\n1 2\n", "matrix", "a matrix is square"),
        ("a b\n", "survey", "friend1"),
        (b"<stata_dta><header>", None, "Stata data is damaged"),
    ],
)
def test_a_faulty_file_is_refused_with_its_place_and_cause(read, text, kind, message):
    with pytest.raises(InputError, match=f"edges.csv.*{message}"):
        read(text, format=kind)


def test_netzschleuder_arcs_use_the_index(read):
    nodes = '# index, name, _pos\n0,1,"array([0.1, 0.2])"\n1,0,"array([0.3, 0.4])"\n'
    instance = read("# source, target, year\n0,1,1999\n", nodes, threshold=1)
    assert (arcs(instance), instance.attributes["name"]) == ({("0", "1"): 1}, [1, 0])
    assert "--undirected" in instance.warnings[0]


def test_nodexl_leaves_out_what_is_skipped(tmp_path):
    book = openpyxl.Workbook()
    edges = [["a", "b"], ["b", "c", "Hide"], ["c", "a", "Skip"], ["d", "a"]]
    for name, rows in {
        "Edges": [
            [None, None, "Visual Properties"],
            ["Vertex 1", "Vertex 2", "Visibility"],
            *edges,
        ],
        "Vertices": [[None, "Visual Properties"], ["Vertex", "Visibility"], ["a"], ["d", "Skip"]],
        "Misc": [["Per-Workbook Setting", "Value"], ["Graph Directedness", "Undirected"]],
    }.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    instance = glcip.read(tmp_path / "book.xlsx", threshold=1)
    assert (set(map("".join, arcs(instance))), instance.nodes) == ({"ab", "ba", "bc", "cb"}, 3)


@pytest.mark.parametrize(
    ("style", "value"), [('0"%"', 50), ("0\\%", 50), ("0.0%", 0.5), ("0_%", 2)]
)
def test_a_percent_sign_that_is_only_text_scales_nothing(save, tmp_path, style, value):
    book = openpyxl.Workbook()
    for row in (["id", "threshold"], ["a", 1], ["b", value]):
        book.active.append(row)
    book.active["B3"].number_format = style
    book.save(tmp_path / "people.xlsx")
    assert thresholds(glcip.read(save("a,b,4\n"), nodes=tmp_path / "people.xlsx"))["b"] == 2


def test_the_messy_samples_give_their_counts(cli, data, monkeypatch):
    monkeypatch.chdir(data / "messy")
    with open("expected.csv") as file:
        for row in csv.DictReader(file):
            done = cli("inspect", row["file"], *shlex.split(row["options"]), "--json")
            if row["nodes"]:
                found = json.loads(done.out)
                assert (found["nodes"], found["arcs"]) == (int(row["nodes"]), int(row["arcs"])), row
            else:
                assert (done.code, row["or_a_refusal_that_says"] in done.err) == (2, True)
