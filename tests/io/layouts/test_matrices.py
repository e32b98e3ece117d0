"""Adjacency matrices, as R, pandas, NumPy and spreadsheets save them."""

import numpy as np
import pandas as pd
import pytest

import glcip
from glcip import InputError
from tests.contents import arcs


def r_table(frame, gap, corner, columns):
    rows = [
        [f'"{name}"', *map(str, row)] for name, row in zip(frame.index, frame.values, strict=True)
    ]
    return "".join(gap.join(row) + "\n" for row in [corner + [f'"{c}"' for c in columns], *rows])


WRITERS = {
    "pandas": lambda frame: frame.to_csv(),
    "named corner": lambda frame: frame.to_csv(index_label="id", sep=";"),
    "title": lambda frame: "Who asks whom\n\n" + frame.to_csv(),
    "blanks and tabs": lambda frame: frame.replace(0, None).to_csv(sep="\t"),
    "columns reordered": lambda frame: frame[frame.columns[::-1]].to_csv(),
    "dashes": lambda frame: frame.astype(str).mask(np.eye(len(frame), dtype=bool), "-").to_csv(),
    "write.csv": lambda frame: r_table(frame, ",", ['""'], [f"X{c}" for c in frame]),
    "write.csv unnamed": lambda f: r_table(f, ",", ['""'], [f"V{k + 1}" for k in range(len(f))]),
    "write.table": lambda frame: r_table(frame, " ", [], frame.columns),
    "column labels": lambda frame: frame.to_csv(index=False),
    "no labels": lambda frame: frame.to_csv(index=False, header=False, sep=" "),
    "floats": lambda frame: (frame * 1.0).to_csv(index=False, header=False, float_format="%.18e"),
    "size above": lambda frame: f"{len(frame)}\n" + frame.to_csv(index=False, header=False),
}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
@pytest.mark.parametrize("size", [4, 9])
def test_rows_influence_columns(read, write, size):
    values = np.random.default_rng(size).choice([0, 0, 1, 3], (size, size)) * (1 - np.eye(size))
    names = [str(k + 1) for k in range(size)]
    instance = read(write(pd.DataFrame(values.astype(int), names, names)))
    wanted = {(names[a], names[b]): values[a, b] for a, b in zip(*values.nonzero(), strict=True)}
    assert (arcs(instance), instance.nodes) == (wanted, size)


def test_a_matrix_is_read_from_workbooks_and_frames(tmp_path):
    names = ["Ann Lee", "Bo", "Cy"]
    frame = pd.DataFrame([[0, 2, 0], [0, 0, 0.5], [0, 0, 0]], names, names)
    frame.to_excel(tmp_path / "m.xlsx")
    frame.to_parquet(tmp_path / "m.parquet")
    instances = [glcip.read(tmp_path / name, threshold=1) for name in ("m.xlsx", "m.parquet")]
    for instance in (*instances, glcip.from_frame(frame, threshold=1)):
        assert arcs(instance) == {("Ann Lee", "Bo"): 2, ("Bo", "Cy"): 0.5}


def test_three_rows_may_be_either(read):
    hollow, ones = "0 1 2\n1 0 1\n2 1 0\n", "1 1 0\n1 1 1\n0 1 1\n"
    assert (read(hollow).arcs, len(read(hollow).warnings)) == (6, 1)
    assert (read(hollow, format="matrix").arcs, read(hollow, format="matrix").warnings) == (6, ())
    assert read(hollow, format="edges").arcs == 3
    with pytest.raises(InputError, match="--format matrix or --format edges"):
        read(ones)
    assert read("1 2 5\n2 3 1\n3 1 2\n").arcs == 3


def test_a_triangle_is_undirected(read):
    instance = read(",a,b,c\na\nb,1\nc,0,2\n")
    assert arcs(instance) == {("a", "b"): 1, ("b", "a"): 1, ("b", "c"): 2, ("c", "b"): 2}


def test_two_kinds_of_node_need_the_format(read):
    text = ",E1,E2,E3\nAda,1,0,1\nBo,0,0,1\n"
    with pytest.raises(InputError, match="--format matrix"):
        read(text)
    assert (read(text, format="matrix").nodes, read(text, format="matrix").arcs) == (5, 6)


def test_signs_gaps_and_slips_in_a_matrix(read):
    text = ",a,b,c,d\na,NA,1,-1,0\nb,NA,NA,2,0\nc,0,0,NA,0\nd,0,0,0,NA\n"
    with pytest.raises(InputError, match=r"line 2: .*negative.*--where 'weight>0'"):
        read(text)
    instance = read(text, where="weight>0")
    assert arcs(instance) == {("a", "b"): 1, ("b", "c"): 2}
    assert "1 cell" in instance.warnings[0]
    with pytest.raises(InputError, match="line 2: the weight 'o' is not a number"):
        read(text.replace("-1", "o"))


def test_a_matrix_may_be_thousands_wide(read):
    size = 2010
    rows = ("0," * ((k + 1) % size) + "1" + ",0" * (size - 1 - (k + 1) % size) for k in range(size))
    instance = read("\n".join(rows))
    assert (instance.nodes, instance.arcs) == (size, size)
