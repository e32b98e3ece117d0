"""Graphs, frames and matrices from Python, and results back into them."""

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse

import glcip
from glcip import InputError
from tests.contents import active, arcs, menus, thresholds

LABELS = [(0, 1), frozenset({2}), 7, "Zoë"]


@pytest.mark.parametrize(
    ("kind", "weight", "both_ways"),
    [
        (nx.Graph, 0.7, True),
        (nx.DiGraph, 0.7, False),
        (nx.MultiGraph, 0.8, True),
        (nx.MultiDiGraph, 0.8, False),
    ],
)
def test_every_kind_of_graph_keeps_its_labels(kind, weight, both_ways):
    graph = kind()
    graph.add_nodes_from(LABELS, threshold=0.8)
    graph.add_weighted_edges_from([(*LABELS[:2], 0.1), (*LABELS[:2], 0.7), (7, 7, 1)])
    instance = glcip.from_networkx(graph)
    expected = {tuple(LABELS[:2]): weight} | ({(LABELS[1], LABELS[0]): weight} if both_ways else {})
    assert arcs(instance) == expected
    assert thresholds(instance) == dict.fromkeys(LABELS, 0.8)


def test_node_attributes_are_read_like_columns():
    graph = nx.DiGraph([("a", "b", {"trust": np.float32(0.1)})])
    graph.add_node("a", threshold=np.int64(2), incentives=[1, 2], costs=(3, 4), active=True)
    graph.add_node("b", threshold=1, incentives=[])
    instance = glcip.from_networkx(graph, columns={"weight": "trust"})
    assert arcs(instance) == {("a", "b"): 0.1}
    assert (menus(instance), active(instance)) == ({"a": {1: 3, 2: 4}, "b": {}}, {"a"})


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (nx.Graph([(1, "1")]), "the same as text"),
        (nx.Graph([(1, 2, {"weight": 1}), (2, 3)]), "the edge '2' -> '3': the weight is missing"),
        (nx.Graph([(1, 2, {"weight": -1})]), "negative"),
        (nx.Graph([(1, 2, {"weight": float("nan")})]), "not a number"),
        (nx.Graph(), "no nodes"),
        ([(1, 2)], "expected a NetworkX graph"),
    ],
)
def test_a_faulty_graph_is_refused(graph, message):
    with pytest.raises(InputError, match=message):
        glcip.from_networkx(graph, threshold=1)


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table, dict])
@pytest.mark.parametrize("labels", [[1, 20, 4_000_000_000], ["007", "NA", "Zoë"]])
def test_frames_of_any_library_keep_their_labels(frame, labels):
    a, b, c = labels
    edges = frame({"Weight": [0.1, 0.7], "To": [c, c], "From": [a, b]})
    nodes = frame({"id": labels, "threshold": [1, 2, 3], "menu": [[1], [1, 2], [3]]})
    instance = glcip.from_frame(edges, nodes=nodes)
    assert arcs(instance) == {(a, c): 0.1, (b, c): 0.7}
    assert thresholds(instance) == {a: 1, b: 2, c: 3}
    assert menus(instance)[b] == {1: 1, 2: 2}


def test_pandas_indices_categories_and_mixed_labels_are_read():
    edges = pd.DataFrame({"from": pd.Categorical(["a", "a"]), "to": [(1, 2), 3]})
    edges["weight"] = np.float32([0.1, 2])
    nodes = pd.DataFrame({"threshold": [1, 2, 3]}, index=["a", (1, 2), 3])
    instance = glcip.from_frame(edges, nodes=nodes)
    assert arcs(instance) == {("a", (1, 2)): 0.1, ("a", 3): 2}
    assert arcs(glcip.from_frame(pd.DataFrame([(1, 2, 5)]), threshold=1)) == {(1, 2): 5}


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"weight": [1.0, None]}, "the weight is missing"),
        ({"weight": [1.0, float("nan")]}, "the weight is missing"),
        ({"weight": [1.0, float("inf")]}, "the weight inf is past the limit"),
        ({"to": ["b", None]}, "the target is missing"),
        ({"to": [2.0, float("nan")]}, "the target is missing"),
    ],
)
def test_a_faulty_frame_is_refused_with_its_row(frame, columns, message):
    with pytest.raises(InputError, match=f"row 1 of the edges.*{message}"):
        glcip.from_frame(frame({"from": ["a", "b"], "to": ["b", "c"]} | columns), threshold=1)


@pytest.mark.parametrize("kind", [scipy.sparse.csr_array, scipy.sparse.csc_matrix, np.array])
def test_in_a_matrix_rows_influence_columns(kind):
    matrix = kind(np.float32([[0, 0.1, 0], [0, 0, 0], [0, 2, 0]]))
    instance = glcip.from_sparse(matrix, labels="abc", threshold=np.array([1, 2, 3]))
    assert arcs(instance) == {("a", "b"): 0.1, ("c", "b"): 2}
    assert thresholds(instance) == {"a": 1, "b": 2, "c": 3}
    assert glcip.from_sparse(matrix, threshold="50%").labels == (0, 1, 2)
    with pytest.raises(InputError, match=r"the entry \(0, 1\): the weight -0.1 is negative"):
        glcip.from_sparse(-matrix, threshold=1)


def test_a_result_goes_back_as_a_frame_and_as_attributes():
    graph = nx.star_graph(3)
    result = glcip.solve(glcip.from_networkx(graph, threshold="100%", incentives="seed"))
    assert result.to_frame().to_dict("records") == [{"node": 0, "incentive": 3, "cost": 1}]
    assert result.to_frame("polars").rows() == [(0, 3, 1)]
    result.annotate(graph)
    assert dict(graph.nodes(data="plan_cost")) == {0: 1, 1: 0, 2: 0, 3: 0}
    with pytest.raises(InputError, match="not in the graph"):
        result.annotate(nx.Graph())
