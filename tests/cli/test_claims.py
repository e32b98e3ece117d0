"""What a result claims is true, and a check says what it verified."""

import json
import shutil
from pathlib import Path

import pytest

import glcip

EXAMPLES = Path(__file__).parents[2] / "examples"
VILLAGE = ("edges.csv", "--nodes", "people.csv")


@pytest.fixture(autouse=True)
def _in_a_folder_with_the_village(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("edges.csv", "people.csv"):
        shutil.copy(EXAMPLES / name, name)


def edit(path, **fields):
    Path(path).write_text(json.dumps(json.loads(Path(path).read_text()) | fields))


@pytest.fixture
def forged(cli):
    """A dear plan, in a result that has been edited to call it optimal."""
    cli("solve", *VILLAGE, "--margin", "20%", "--incentives", "any", "-o", "result.json")
    result = glcip.read_result("result.json")
    settings = {name: value for name, value in result.settings.items() if name != "margin"}
    edit("result.json", settings=settings, history=[])
    assert (result.status, result.lower_bound) == ("optimal", result.cost)
    return "result.json"


@pytest.mark.parametrize("method", ["arc", "icc", "icc+", "licc+", "cf", "cov", "cov+", "cov+e"])
def test_large_close_costs_are_told_apart(method):
    nodes = {"id": list("abc"), "cost": [50000.03, 50000.02, 50000.01]}
    ring = {"from": list("abc"), "to": list("bca")}
    instance = glcip.from_frame(ring, nodes=nodes, threshold=1, incentives="seed")
    result = glcip.solve(instance, method=method, mip=glcip.MipOptions(warm_start=False))
    assert (result.status, result.cost) == ("optimal", 50000.01)


def test_a_bound_is_said_to_be_taken_on_trust(cli, forged):
    verified, trusted = cli("check", "edges.csv", forged).out.split("Taken on trust")
    assert "meets the target" in verified
    assert "no plan costs less" in trusted
    cli("report", "edges.csv", forged, "-o", "page.html")
    assert "takes that bound on trust" in Path("page.html").read_text()


def test_prove_refutes_a_forged_bound(cli, forged):
    ran = cli("check", "edges.csv", forged, "--prove")
    assert ran.code == 1
    assert "Bound refuted" in ran.out


@pytest.mark.parametrize("question", [(), ("--budget", 1), ("--margin", "10%", "-a", "50%")])
def test_prove_confirms_a_true_bound(cli, question):
    cli("solve", *VILLAGE, *question, "-o", "result.json")
    verdict = json.loads(cli("check", "edges.csv", "result.json", "--prove", "--json").out)
    assert (verdict["ok"], verdict["proof"], verdict["trusted"]) == (True, "confirmed", [])


def test_prove_refutes_a_forged_reach_bound(cli):
    cli("solve", *VILLAGE, "--budget", 0, "-o", "result.json")
    settings = glcip.read_result("result.json").settings | {"budget": 5}
    edit("result.json", settings=settings)
    assert cli("check", "edges.csv", "result.json").code == 0
    assert "Bound refuted" in cli("check", "edges.csv", "result.json", "--prove").out


def test_prove_without_time_is_undecided(cli):
    cli("solve", EXAMPLES / "small-world.txt", "-a", 0.5, "-o", "result.json")
    ran = cli("check", EXAMPLES / "small-world.txt", "result.json", "--prove", "--time-limit", 0)
    assert ran.code == 0
    assert "Bound undecided" in ran.out
    assert "Taken on trust" in ran.out


@pytest.mark.parametrize(
    ("lie", "fault"),
    [
        ({"gap": 0.5}, "gap"),
        ({"reach_bound": 3}, "reach bound"),
        ({"history": [[0.1, 0.001, 0]]}, "history"),
    ],
)
def test_a_result_that_contradicts_itself_fails(cli, lie, fault):
    cli("solve", *VILLAGE, "-o", "result.json")
    edit("result.json", **lie)
    ran = cli("check", "edges.csv", "result.json")
    assert ran.code == 1
    assert fault in ran.out


def test_a_margin_is_verified(cli):
    cli("solve", *VILLAGE, "--incentives", "any", "-o", "result.json")
    edit("result.json", settings=glcip.read_result("result.json").settings | {"margin": 0.1})
    ran = cli("check", "edges.csv", "result.json")
    assert ran.code == 1
    assert "margin fails" in ran.out


@pytest.mark.parametrize("copy", ["copy.json", "copy.graphml", "copy.xlsx", "copy.csv"])
@pytest.mark.parametrize("options", [(), ("--threshold", "50%", "--incentives", "seed")])
def test_no_option_is_applied_again_to_a_converted_copy(cli, copy, options):
    cli("solve", *VILLAGE, *options, "-o", "result.json")
    cli("convert", *VILLAGE, *options, "-o", copy)
    ran = cli("check", copy, "result.json")
    assert ran.code == 0, ran


def test_the_stress_test_says_when_ties_decide(cli):
    Path("line.csv").write_text("from,to\na,b\nb,c\nc,d\nd,e\ne,f\n")

    def stressed(threshold):
        network = ("line.csv", "--undirected", "--threshold", threshold)
        return cli("simulate", *network, "--seeds", "a", "--noise", "0.01%").out

    assert "Ties decide" in stressed("50%")
    assert "--margin" in stressed("50%")
    assert "Ties decide" not in stressed("49%")


@pytest.mark.parametrize(("vary", "chance"), [("thresholds", 0.75), ("weights", 1), ("both", 0.75)])
def test_thresholds_or_weights_can_vary_alone(vary, chance):
    edges = {"from": ["a"], "to": ["b"], "weight": [100]}
    instance = glcip.from_frame(edges, threshold=20, incentives=[0, 21])
    simulation = glcip.simulate(instance, [("a", 21, 21)])
    stress = glcip.stress_test(simulation, noise=0.1, samples=4000, vary=vary)
    assert stress.chance == pytest.approx(chance, abs=0.03)
