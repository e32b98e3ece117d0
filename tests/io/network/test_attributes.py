import json
import pickle
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import glcip
from glcip.io.attributes import (
    column_amounts,
    column_flags,
    has_weights,
)
from glcip.model.groups import groups_by

EDGES = "source,target,weight\na,b,0.05\nb,c,1\n"
PEOPLE = (
    "id,threshold,cost,school,reward,code,safe,price\n"
    "c,1,3,North,0.25,007,yes,1\na,1,1,=South,10,08,no,2\nb,1,2,,0,9,,3\n"
)
OWN = {
    "school": ["=South", None, "North"],
    "reward": [10, 0, 0.25],
    "code": ["08", "9", "007"],
    "safe": ["no", None, "yes"],
}


def test_own_columns_are_kept_and_leave_the_fingerprint_alone(read):
    instance = read(EDGES, PEOPLE)
    assert instance.attributes == OWN | {"price": [2, 3, 1]}
    assert instance.values is None
    bare = read(EDGES, "id,threshold,cost\na,1,1\nb,1,2\nc,1,3\n")
    assert instance.fingerprint == bare.fingerprint
    assert pickle.loads(pickle.dumps(instance)).attributes == instance.attributes


def test_columns_are_fetched_by_name(read):
    instance = read(EDGES, PEOPLE)
    names, places = groups_by(instance, "SCHOOL")
    assert (names, places.tolist()) == (("=South", "North"), [0, -1, 1])
    assert column_amounts(instance, "cost", "--value").units.tolist() == [1, 2, 3]
    assert column_flags(instance, "safe", "--x", blank=True).tolist() == [False, True, True]
    with pytest.raises(glcip.InputError, match=r"--by: .* no column 'class'.*'school'"):
        column_amounts(instance, "class", "--by")


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx", "parquet", "graphml", "gexf", "gml"])
def test_values_and_columns_survive_converting(read, tmp_path, suffix):
    instance = read(EDGES, PEOPLE, value="reward", incentives="seed")
    assert (instance.values.tolist(), instance.value_scale) == ([1000, 0, 25], 100)
    assert instance.read_options["value"] == "reward"
    glcip.write(instance, path := tmp_path / f"copy.{suffix}")
    nodes = tmp_path / f"copy.nodes.{suffix}"
    for options in ({}, {"value": "reward"}, {"repeats": "max"}):
        copy = glcip.read(path, nodes=nodes if nodes.exists() else None, **options)
        assert copy.fingerprint == instance.fingerprint
        assert {name: copy.attributes[name] for name in OWN} == OWN


def test_only_values_take_format_2(read, tmp_path):
    for value, version in ((None, 1), ("reward", 2)):
        glcip.write(read(EDGES, PEOPLE, value=value), tmp_path / "copy.json")
        assert json.loads((tmp_path / "copy.json").read_text())["format"] == version
    frozen = glcip.read(Path(__file__).parents[2] / "samples" / "instance-2.json")
    assert frozen.fingerprint == read(EDGES, PEOPLE, value="reward").fingerprint
    assert frozen.attributes["school"] == OWN["school"]


@pytest.mark.parametrize(
    ("cell", "cause"), [("-1", "negative"), ("", "missing"), ("NA", "missing"), ("x", "not a num")]
)
def test_a_bad_value_names_its_line(read, cell, cause):
    with pytest.raises(glcip.InputError, match=f"people.csv, line 3: the reward .*{cause}"):
        read("a,b\n", f"id,threshold,reward\nb,1,1\na,1,{cell}\n", value="reward")


def test_values_with_decimal_commas(read):
    instance = read("a,b\n", "id;threshold;reward\na;1;1,5\nb;1;2\n", value="reward")
    assert (instance.values.tolist(), instance.attributes["reward"]) == ([15, 20], [1.5, 2])


def test_objects_bring_their_columns():
    graph = nx.DiGraph([(1, 2)])
    graph.nodes[2]["size"] = 4
    assert glcip.from_networkx(graph, threshold=1).attributes == {"size": [None, 4]}
    nodes = pd.DataFrame({"id": [3, 2, 1], "worth": [0.1, 0.2, 0.3]})
    instance = glcip.from_networkx(graph, nodes=nodes, threshold=1, value="worth")
    assert instance.attributes == {"size": [None, 4, None], "worth": [0.3, 0.2, 0.1]}
    assert instance.values.tolist() == [3, 2, 1]


def test_a_random_model_needs_no_thresholds(save):
    instance = glcip.read(save(EDGES), nodes=save(PEOPLE, "n.csv"), model="ic", unpayable="b")
    assert (instance.graph.out_weight / instance.scale).tolist() == [0.05, 1]
    assert (instance.menus.cost / instance.cost_scale).tolist() == [1, 3]
    assert has_weights(instance)
    assert not has_weights(glcip.read(save("a,b\n"), model="lt"))
    with pytest.raises(glcip.InputError, match="drop --threshold"):
        glcip.read(save(EDGES), model="ic", threshold=1)
