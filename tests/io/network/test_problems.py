"""Arcs, numbers, thresholds and incentives mean what the manual says."""

import itertools
import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import glcip
from glcip import InputError
from glcip.model.cascade import cascade
from tests.contents import active, arcs, menus, notes, thresholds


def spreads_to(instance, label):
    """Whether the label activates once every other node has."""
    amounts = instance.threshold.copy()
    amounts[instance.index[label]] = 0
    return len(cascade(instance, 1.0, amounts).order) == instance.nodes


def star(weights):
    return "".join(f"n{node} hub {weight}\n" for node, weight in enumerate(weights))


@pytest.mark.parametrize(
    ("rule", "weight"), [("sum", 1.0), ("max", 0.7), ("min", 0.1), ("first", 0.2)]
)
def test_repeats_follow_the_rule_and_loops_are_dropped_aloud(read, rule, weight):
    instance = read("a b 0.2\na b 0.7\nc c 1\na b 0.1\nb a 3\n", repeats=rule)
    assert arcs(instance) == {("a", "b"): weight, ("b", "a"): 3}
    assert instance.nodes == 3
    assert "2 repeated arcs" in notes(instance)
    assert "1 self-loop" in notes(instance)


def test_repeats_can_be_an_error(read):
    with pytest.raises(InputError, match="line 3: the arc 'a' -> 'b' repeats line 1"):
        read("a b\nb a\na b\n", repeats="error")


def test_an_undirected_edge_listed_both_ways_is_one_edge(read):
    instance = read("a b 2\nb a 2\nb c 1\n", undirected=True, repeats="error")
    assert arcs(instance) == {("a", "b"): 2, ("b", "a"): 2, ("b", "c"): 1, ("c", "b"): 1}
    assert arcs(read("a b\nb a\nb a\n", undirected=True)) == {("a", "b"): 2, ("b", "a"): 2}
    with pytest.raises(InputError, match=r"line 3: 'b' -> 'a' has weight 3.*\(line 1\) has 2"):
        read("a b 2\nb c 1\nb a 3\n", undirected=True)


def test_gephis_type_column_is_honoured(read):
    assert read("Source,Target,Type\na,b,Undirected\n").arcs == 2


@pytest.mark.parametrize(
    ("weights", "threshold", "reached"),
    [
        (["0.1", "0.7"], "0.8", True),
        (["0.1", "0.699999999999"], "0.8", False),
        (["0.3333333333333333"] * 3, 1, True),
        (["0.333333333333333"] * 3, 1, True),
        (["0.33333"] * 3, 1, False),
        ([1 / 49] * 49, 1, True),
        ([1 / 49] * 48, 1, False),
        ([0.1, 0.2], 0.1 + 0.2, True),
        ([1e-9, 2e-9], 3e-9, True),
        ([1e-9, 2e-9], 3.1e-9, False),
        ([1e-9 / 3] * 3, 1e-9, True),
        ([1e-9 / 3] * 2, 1e-9, False),
        ([10**14, 10**14], 2 * 10**14 + 1, False),
    ],
)
def test_decimals_are_exact_and_floats_have_a_tolerance(read, weights, threshold, reached):
    assert spreads_to(read(star(weights), threshold=threshold), "hub") == reached


@given(st.lists(st.integers(1, 1000), min_size=1, max_size=12), st.integers(-5, 8))
def test_normalised_floats_reach_their_sum_and_their_half(parts, exponent):
    total = 10.0**exponent
    weights = [part / sum(parts) / 2 * total for part in parts]
    edges = {"from": list(range(2 * len(parts))), "to": ["hub"] * (2 * len(parts))}
    edges["weight"] = weights * 2
    assert spreads_to(glcip.from_frame(edges, threshold=total), "hub")
    assert not spreads_to(glcip.from_frame(edges, threshold=total * 1.00001), "hub")
    instance = glcip.from_frame(edges, threshold="50%")
    hub = instance.index["hub"]
    assert instance.graph.in_weight[: len(parts)].sum() >= instance.threshold[hub]


def test_rounding_is_reported_and_refused_where_it_would_matter(read):
    assert "rounded" not in notes(read(star([0.1, 0.7])))
    assert "steps of 1e-11" in notes(read(star([1 / 3])))
    assert "1 tiny weight" in notes(read(star([1e-40, 1])))
    wide = read("a b\n", "id,threshold\na,1\nb,200000000000001\n")
    assert thresholds(wide) == {"a": 1, "b": 200000000000001}
    with pytest.raises(InputError, match=r"too many digits.*'hub'"):
        read("a hub 1e-30\nhub a 1\n", "id,threshold\na,1\nhub,2e-30\n")


@pytest.mark.parametrize(
    ("options", "scale", "cost_scale"),
    [
        ({"threshold": 4, "incentives": "seed"}, 1, 1),
        ({"threshold": "50%", "incentives": "seed"}, 10, 1),
        ({"threshold": 1, "costs": "1,2,3,4.5"}, 100, 10),
        ({"threshold": 4, "incentives": "any", "costs": 0.5}, 10**6, 10**7),
    ],
)
def test_scales_are_as_small_as_exactness_allows(read, options, scale, cost_scale):
    instance = read("a b 3\nb a 2\n", **options)
    assert (instance.scale, instance.cost_scale) == (scale, cost_scale)


def test_a_share_is_exact_and_a_node_without_arcs_in_must_be_paid(read):
    instance = read("a b 1\nc b 2\nb c 0.4\n", threshold="12.5%")
    assert thresholds(instance) == {"a": 0.05, "b": 0.375, "c": 0.05}
    assert thresholds(read("a a\n", threshold="50%")) == {"a": 1}
    assert thresholds(read("a b\n", threshold="0%")) == {"a": 0, "b": 0}


def test_quarters_are_not_rounded_for_users_data(read):
    menu = menus(read("a b\n", threshold=5))["a"]
    assert menu == {p: pytest.approx(p**0.9, rel=1e-6) for p in (1.25, 2.5, 3.75, 5)}


@pytest.mark.parametrize(
    ("options", "offer"),
    [
        ({"incentives": "seed"}, {3: 2}),
        ({"incentives": "any"}, 2),
        ({"incentives": "any", "costs": 0.1}, 0.2),
        ({"incentives": "0,5,10", "costs": "0,4,7"}, {5: 8, 10: 14}),
        ({"incentives": [10, 0.5]}, {0.5: 1, 10: 20}),
        ({"incentives": "seed", "unpayable": ["a"]}, {}),
    ],
)
def test_the_cost_column_weighs_every_kind_of_incentive(read, options, offer):
    assert menus(read("a b\n", "id,threshold,cost\na,3,2\nb,1,1\n", **options))["a"] == offer


def test_a_flag_fills_empty_cells_or_else_replaces_the_column(read):
    options = {"threshold": 7, "incentives": "9"}
    partial = read("a b\n", "id,threshold,menu\na,50%,1\nb,,\n", **options)
    assert (thresholds(partial)["b"], menus(partial)) == (7, {"a": {1: 1}, "b": {9: 9}})
    full = read("a b\n", "id,threshold,menu\na,1,1\nb,2,2\n", **options)
    assert (thresholds(full), menus(full)["a"]) == ({"a": 7, "b": 7}, {9: 9})
    assert "replaces the file's own thresholds" in notes(full)


def test_flags_name_nodes_singly_or_with_commas(read):
    assert active(read('from,to\n"a,b",a\nb,c\n', active=["a,b", "c, b"])) == {"a,b", "b", "c"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"threshold": None}, "--threshold 50%"),
        ({"threshold": "half"}, "--threshold 'half' is not a number"),
        ({"threshold": "-5%"}, "negative"),
        ({"threshold": "1e9%"}, "limit"),
        ({"threshold": float("nan")}, "not a number"),
        ({"incentives": "seeds"}, "quarters, seed, any or a list"),
        ({"incentives": "1,2", "costs": "1"}, "2 incentives but 1 cost"),
        ({"incentives": "0,2", "costs": "1,2"}, "0 must cost 0"),
        ({"incentives": "seed", "costs": "1,2"}, "one number"),
        ({"incentives": "any", "costs": 1e15, "threshold": 1e15}, "limits"),
        ({"active": ["z"]}, "--active names 'z'"),
        ({"repeats": "mean"}, "--repeats"),
        ({"encoding": "zip"}, "--encoding"),
        ({"columns": {"colour": "x"}}, "ROLE=NAME"),
        ({"columns": {"cost": "x"}}, "does not apply"),
    ],
)
def test_a_faulty_option_is_refused(read, options, message):
    with pytest.raises(InputError, match=message):
        read("a b\n", **options)


def random_tables(rng):
    nodes = "abcde"[: rng.randint(2, 5)]
    pairs = [pair for pair in itertools.permutations(nodes, 2) if rng.random() < 0.5]
    edges = [(*pair, rng.randint(1, 9) / 10) for pair in pairs]
    people = [
        (node, rng.randint(1, 12) / 10, rng.randint(1, 4), rng.random() < 0.1, rng.random() < 0.9)
        for node in nodes
    ]
    return edges, people


def solved(edges, people, alpha, **options):
    def columns(names, rows):
        return {name: [row[at] for row in rows] for at, name in enumerate(names.split())}

    nodes = columns("id threshold cost active payable", people)
    instance = glcip.from_frame(columns("from to weight", edges), nodes=nodes, **options)
    result = glcip.solve(instance, alpha=alpha, threads=1)
    assert result.status in ("optimal", "infeasible")
    return result.cost


def least_cost(edges, people, alpha, incentives, threshold):
    """Over every activation order, in fractions, from the tables alone."""
    into = {row[0]: {t: Fraction(str(w)) for t, h, w in edges if h == row[0]} for row in people}
    needs = {row[0]: Fraction(str(row[1])) for row in people}
    if threshold:
        needs = {node: sum(weights.values()) * Fraction(3, 5) for node, weights in into.items()}
        least = min(filter(None, needs.values()), default=1)
        needs = {node: need or least for node, need in needs.items()}
    quarters = [max(needs.values()) * Fraction(q, 4) for q in range(1, 5)]

    def price(row, before):
        node, _, cost, is_active, payable = row
        lack = needs[node] - sum(into[node].get(other[0], 0) for other in before)
        if is_active or lack <= 0:
            return 0
        menu = {
            "seed": [(needs[node], 1)],
            "any": [(lack, lack)],
            "quarters": [(amount, float(amount) ** 0.9) for amount in quarters],
            "0.3,0.8": [(Fraction("0.3"), 0.3), (Fraction("0.8"), 0.8)],
        }[incentives]
        return min((cost * c for p, c in menu if payable and p >= lack), default=np.inf)

    orders = itertools.permutations(people, int(np.ceil(alpha * len(people))))
    best = min(sum(price(row, order[:at]) for at, row in enumerate(order)) for order in orders)
    return None if best == np.inf else pytest.approx(float(best), rel=1e-6)


@settings(max_examples=60)
@given(st.integers(0, 2**32))
def test_each_problem_agrees_with_brute_force_however_it_is_labelled_and_ordered(seed):
    rng = random.Random(seed)
    edges, people = random_tables(rng)
    alpha = rng.choice([0.5, 1])
    options = {
        "incentives": rng.choice(["seed", "any", "quarters", "0.3,0.8"]),
        "threshold": rng.choice([None, "60%"]),
    }
    cost = solved(edges, people, alpha, **options)
    assert cost == least_cost(edges, people, alpha, **options)
    name = dict(zip("abcde", rng.sample(["007", "7", "NA", "Zoë", "1e3"], 5), strict=True))
    edges = [(name[tail], name[head], w) for tail, head, w in rng.sample(edges, len(edges))]
    people = [(name[row[0]], *row[1:]) for row in rng.sample(people, len(people))]
    assert solved(edges, people, alpha, **options) == cost
