import json
import signal
import subprocess

import pytest

from tests.bench.campaigns import (
    count_lines,
    is_gone,
    lines_of,
    started,
    untimed,
    wait_for,
    write_networks,
)

psutil = pytest.importorskip("psutil")

# No heuristic proves these, so each run does all its work.
SLOW = ("--alpha", "0.8,1", "--gamma", "0.9,1", "--method", "heuristic")


@pytest.fixture
def networks(tmp_path):
    return write_networks(tmp_path / "networks")


def test_a_killed_and_resumed_campaign_equals_the_uninterrupted_one(cli, networks, tmp_path):
    whole, broken = tmp_path / "whole.jsonl", tmp_path / "broken.jsonl"
    command = ("bench", networks, *SLOW, "--work-limit", 0.05, "--out")
    assert cli(*command, whole).code == 0

    with started("glcip", *command, broken, stderr=subprocess.DEVNULL) as campaign:
        wait_for(lambda: count_lines(broken) >= 2)
        children = psutil.Process(campaign.pid).children()
    wait_for(lambda: all(map(is_gone, children)), seconds=10)
    survived = broken.read_bytes()
    assert children
    assert count_lines(broken) < 8
    broken.write_bytes(survived + whole.read_bytes().splitlines()[-1][:150])

    assert cli(*command, broken, "--jobs", 2).code == 0
    assert broken.read_bytes().startswith(survived)
    assert untimed(broken) == untimed(whole)
    assert count_lines(whole) == 8


def test_each_line_describes_its_run_and_passes_glcip_check(cli, networks, tmp_path):
    log, saved = networks / "runs.jsonl", tmp_path / "line.json"
    command = ("bench", networks, "-a", "0.5,0.50", "-g", 1.1, "--seed", 7, "--out", log)
    assert cli(*command).code == 0
    assert "0 of 2 runs to do" in cli(*command).err
    for name, line in zip(("net0", "net1"), lines_of(log), strict=True):
        expected = {"instance": name, "alpha": 0.5, "gamma": 1.1, "method": "auto", "seed": 7}
        assert line | expected | {"status": "optimal", "threads": 1} == line
        assert line["version"]
        assert line["hardware"]["cores"]
        saved.write_text(json.dumps(line))
        assert cli("check", networks / name, saved).code == 0


def test_reading_options_apply_and_change_which_runs_are_finished(cli, tmp_path):
    (tmp_path / "edges.csv").write_text("source,target\na,b\nb,c\n")
    (tmp_path / "people.csv").write_text("id,threshold\na,2\nb,1\nc,3\n")
    log = tmp_path / "runs.jsonl"
    command = ("bench", tmp_path, "--nodes", tmp_path / "people.csv", "--out", log)
    assert cli(*command, "--incentives", "any").code == 0
    assert cli(*command, "--incentives", "seed").code == 0
    assert [line["cost"] for line in lines_of(log)] == [4, 2]


def test_ctrl_c_logs_no_unfinished_run_and_leaves_no_process(networks, tmp_path):
    log = tmp_path / "runs.jsonl"
    command = ("bench", networks, "-a", "0,1", "--method", "heuristic", "--out", log)
    with started("glcip", *command, stderr=subprocess.PIPE) as campaign:
        wait_for(lambda: count_lines(log))
        [child] = psutil.Process(campaign.pid).children()
        campaign.send_signal(signal.SIGINT)
        assert b"same command resumes" in campaign.communicate(timeout=20)[1]
    assert (campaign.returncode, count_lines(log), is_gone(child)) == (130, 1, True)


def test_a_crash_is_logged_the_rest_go_on_and_it_can_be_retried(cli, networks, tmp_path):
    log = tmp_path / "runs.jsonl"
    command = ("bench", networks / "net0", "-a", "0,1,0.01", "--method", "heuristic", "--out", log)
    command += ("--time-limit", 0.7)
    with started("glcip", *command, stdout=subprocess.PIPE, text=True) as campaign:
        wait_for(lambda: count_lines(log))
        [child] = psutil.Process(campaign.pid).children()
        busy = child.cpu_times().user + 0.03
        wait_for(lambda: child.cpu_times().user > busy)
        child.kill()
        assert "FAILED: net0 alpha=1 gamma=1 heuristic: killed" in campaign.communicate()[0]
    assert [line["status"] == "failed" for line in lines_of(log)] == [False, True, False]
    assert "0 of 3 runs to do" in cli(*command).err
    [method] = json.loads(cli(*command, "--retry-failed", "--json").out)["methods"]
    assert (method["runs"], method["failed"], count_lines(log)) == (3, 0, 4)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--alpha", "0.5,x"], "alpha is a share"),
        (["--alpha", "2"], "from 0% to 100%"),
        (["--gamma", "nan"], "finite"),
        (["--method", "auto,magic"], "no method 'magic'"),
        (["--time-limit", "-1"], "0 or more"),
        (["--reference", "missing.csv"], "missing.csv: cannot read"),
        (["--from-log", "runs.jsonl"], "either"),
        (["missing-network"], "missing-network"),
    ],
)
def test_bad_input_is_refused_before_anything_runs(cli, networks, tmp_path, options, cause):
    outcome = cli("bench", networks, "--out", tmp_path / "runs.jsonl", *options)
    assert (outcome.code, (tmp_path / "runs.jsonl").exists()) == (2, False)
    assert cause in outcome.err
