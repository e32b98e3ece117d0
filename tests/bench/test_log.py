import json
from dataclasses import replace
from pathlib import Path

import pytest

import glcip
from glcip.bench.jobs import Settings, jobs_for
from glcip.bench.log import open_log, read_log

SAMPLE = Path(__file__).parents[1] / "samples" / "campaign-1.jsonl"
FIRST, SECOND, *_ = SAMPLE.read_bytes().splitlines(keepends=True)


def test_the_frozen_sample_still_reads():
    solved, open_case, failed = read_log(SAMPLE).values()
    assert solved.key.settings == Settings(0.5, 1.0, "auto", 0.5, None, 1, 0)
    assert (solved.key.name, solved.degree, solved.proved) == ("net0", 4, True)
    assert open_case.gap == 1 - open_case.result.lower_bound / open_case.result.cost
    assert (failed.result, failed.gap, failed.seconds) == (None, 1, 0.5)


@pytest.mark.parametrize("before", [b"", FIRST], ids=["first", "later"])
@pytest.mark.parametrize("torn", [SECOND[:1], SECOND[:200], SECOND[:-2], b"\0" * 9], ids=len)
def test_a_torn_last_line_is_dropped_by_a_writer_but_left_by_a_reader(tmp_path, before, torn):
    path = tmp_path / "runs.jsonl"
    path.write_bytes(before + torn)
    assert len(read_log(path)) == bool(before)
    assert path.read_bytes() == before + torn
    with open_log(path):
        assert path.read_bytes() == before


def test_a_line_that_lacks_only_its_end_is_kept(tmp_path):
    path = tmp_path / "runs.jsonl"
    path.write_bytes(FIRST[:-1])
    with open_log(path) as log:
        assert (len(log.entries), path.read_bytes()) == (1, FIRST)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"my notes", "line 1: not a line"),
        (b'{"format": 1}', "line 1: .*'log_format' is missing"),
        (FIRST[:99] + b"\n" + SECOND, "line 1: not a line"),
        (FIRST + SECOND.replace(b'"log_format": 1', b'"log_format": 2'), "line 2: .*format 2"),
        (json.dumps(json.loads(FIRST) | {"alpha": "x"}).encode(), "'alpha' cannot be"),
    ],
    ids=range(5),
)
def test_any_other_file_is_refused_and_left_alone(tmp_path, content, cause):
    path = tmp_path / "runs.jsonl"
    path.write_bytes(content)
    with pytest.raises(glcip.InputError, match=cause), open_log(path):
        pass
    assert path.read_bytes() == content


def test_two_campaigns_cannot_share_a_log(tmp_path):
    path = tmp_path / "runs.jsonl"
    with open_log(path), pytest.raises(glcip.InputError, match="another"), open_log(path):
        pass


def test_an_interrupted_run_is_not_finished(tmp_path):
    entry, *_ = read_log(SAMPLE).values()
    with open_log(tmp_path / "runs.jsonl") as log:
        log.append(replace(entry, outcome=replace(entry.result, interrupted=True)))
        assert not log.entries
    assert not read_log(tmp_path / "runs.jsonl")


@pytest.mark.parametrize(
    ("network", "change"),
    [
        (0, {}),
        (1, {}),
        (0, {"alpha": 0.51}),
        (0, {"gamma": 1.1}),
        (0, {"method": "search"}),
        (0, {"time_limit": 1}),
        (0, {"work_limit": 1}),
        (0, {"threads": 2}),
        (0, {"seed": 1}),
    ],
)
def test_a_run_is_finished_only_for_the_same_content_and_settings(network, change):
    logged, *_ = read_log(SAMPLE)
    instance = glcip.generate("small-world", nodes=20, degree=4, seed=network)
    [job] = jobs_for([Path("net0")], lambda _: instance, [logged.settings._replace(**change)])
    assert (job.key == logged._replace(version=glcip.__version__)) == (not network and not change)
