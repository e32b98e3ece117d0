import json
from pathlib import Path

import pytest

from tests.bench.campaigns import lines_of

SAMPLE = Path(__file__).parents[1] / "samples" / "campaign-1.jsonl"
SOLVED, _, FAILED = lines_of(SAMPLE)
HEADER = "instance,alpha,gamma,lower,upper\n"


def run(name, cost, bound, seconds=1, **more):
    status = "optimal" if cost == bound else "feasible"
    outcome = {"cost": cost, "lower_bound": bound, "gap": 1 - bound / cost, "status": status}
    return SOLVED | outcome | {"instance": name, "fingerprint": name, "seconds": seconds, **more}


@pytest.fixture
def summarise(cli, tmp_path):
    def summarised(runs, reference=None, *options):
        log, known = tmp_path / "runs.jsonl", tmp_path / "known.csv"
        log.write_text("".join(json.dumps(line) + "\n" for line in runs))
        known.write_text(reference or HEADER)
        return cli("bench", "--from-log", log, "--reference", known, *options)

    return summarised


def test_figures_count_a_failure_at_full_gap_and_time(summarise):
    failed = FAILED | {"method": "auto", "alpha": 1.0, "gamma": 1.0, "time_limit": 7}
    runs = [run("a", 10, 10, 0, time_limit=7), run("b", 10, 5, 7, time_limit=7), failed]
    summary = json.loads(summarise(runs, None, "--json").out)
    assert summary["methods"] == [
        {"method": "auto", "runs": 3, "proved": 1, "failed": 1, "mean_gap": 0.5}
        | {"seconds": pytest.approx((1 * 8 * 8) ** (1 / 3) - 1)}
    ]
    classes = [(c["gamma"], c["degree"], c["alpha"], c["mean_gap"]) for c in summary["classes"]]
    assert classes == [(1, 4, 0.5, 0.25), (1, 4, 1, 1)]


def test_runs_with_other_limits_are_not_averaged_together(summarise):
    runs = [run("a", 10, 5, time_limit=1), run("a", 10, 10, time_limit=9)]
    methods = json.loads(summarise(runs, None, "--json").out)["methods"]
    assert [row["method"] for row in methods] == ["auto time_limit=1", "auto time_limit=9"]


def test_plans_and_bounds_are_compared_with_the_reference(summarise):
    runs = [run("a", 10, 10), run("b", 12, 4), run("c", 9, 5), run("unlisted", 1, 1)]
    reference = HEADER + "a,0.5,1,8,11\nb,0.50,1.0,10,10\nc,.5,1,5.0000001,\n"
    outcome = summarise(runs, reference, "--json")
    assert outcome.code == 0
    assert json.loads(outcome.out)["reference"] == [
        {"method": "auto", "compared": 3, "reference_proved": 1, "newly_proved": 1}
        | {"better_plans": 2, "worse_plans": 1, "better_bounds": 1, "worse_bounds": 1}
    ]


@pytest.mark.parametrize(
    ("runs", "cause"),
    [
        ([run("a", 7, 1)], "the plan costs 7, below the reference's bound of 8"),
        ([run("a", 20, 12)], "the bound is 12, above the reference's plan of 11"),
        ([run("a", 1, 1) | {"status": "infeasible", "cost": None}], "the bound is inf"),
        ([run("b", 9, 9), run("b", 8, 1, method="cf")], "above the plan of 8 that cf found"),
    ],
)
def test_a_contradiction_is_loud_and_exits_1(summarise, runs, cause):
    outcome = summarise(runs, HEADER + "a,0.5,1,8,11\n")
    assert outcome.code == 1
    assert "CONTRADICTION" in outcome.err
    assert cause in outcome.err


@pytest.mark.parametrize(
    ("reference", "cause"),
    [
        ("instance,cost\n", "line 1: a reference needs the columns"),
        (HEADER + "a,0.5,1,x,3\n", "line 2: lower must be a number"),
        (HEADER + "a,0.5\n", "line 2: gamma must be a number"),
        (HEADER + "a,0.5,1,4,3\n", "line 2: the lower bound is above"),
        (HEADER + "a,0.5,1,3,3\na,0.5,1,2,3\n", "line 3: this case is listed twice"),
    ],
)
def test_a_bad_reference_names_its_line(summarise, reference, cause):
    outcome = summarise([SOLVED], reference)
    assert outcome.code == 2
    assert cause in outcome.err


def test_four_figures_are_drawn_even_if_a_method_lacks_a_class(summarise, tmp_path):
    pytest.importorskip("matplotlib")
    runs = [run("a", 10, 10, 0), run("b", 9, 5, method="cf", gamma=0.9, arcs=160), FAILED]
    assert summarise(runs, None, "--plots", tmp_path / "plots").code == 0
    assert [f.read_bytes()[1:4] for f in (tmp_path / "plots").iterdir()] == [b"PNG"] * 4


def test_the_bars_split_the_proofs_into_known_and_new():
    from glcip.bench.figures import plot_proved
    from glcip.bench.log import read_log
    from glcip.bench.reference import Known
    from glcip.bench.summary import by_method

    ax = pytest.importorskip("matplotlib.figure").Figure().subplots()
    runs = by_method(list(read_log(SAMPLE).values()))
    plot_proved(runs, {("net0", 0.5, 1.0): Known(1, 999)}, ax)
    assert [[bar.get_height() for bar in bars] for bars in ax.containers] == [[0, 0], [1, 0]]
