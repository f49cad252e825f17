"""A draft from some samples must read another file of the format, with other counts."""

import numpy as np
import pytest

from support import i4, record


def reals(random, *shape, dtype="f4"):
    return random.uniform(1, 50, shape).astype(dtype)


def arrays(random, n, m):
    return [
        [i4(n), reals(random, 1, dtype="f8")],
        [reals(random, n, 3)],
        [reals(random, n, dtype="f8")],
        [i4(*range(n))],
    ]


def planes(random, n, m):
    return [[i4(n, n + 2, m), reals(random, 2)], *([reals(random, n + 2, n)] for _ in range(m))]


def loops(random, n, m):
    def level(k):
        sizes = [n + 3 * j + k for j in range(m - 1 + k)]
        return [
            [i4(len(sizes)), reals(random, 1)],
            *(r for s in sizes for r in ([i4(s)], [reals(random, s, dtype="f8")])),
        ]

    return [[b"mesh of levels  ", i4(m)], *(r for k in range(m) for r in level(k))]


def structs(random, n, m):
    rows = np.zeros(n, [("id", "i4"), ("x", "f4"), ("y", "f4"), ("z", "f4"), ("kind", "i4")])
    rows["id"], rows["kind"], rows["x"], rows["y"], rows["z"] = range(1, n + 1), 2, *reals(random, 3, n)
    return [[i4(n)], [rows]]


def frames(random, n, m):
    return [
        [i4(n + k, k), reals(random, 1), reals(random, n + k, 3), i4(*range(1, n + k + 1))] for k in range(m)
    ]


@pytest.mark.parametrize(("order", "marker"), [("<", "i"), (">", "q")])
@pytest.mark.parametrize(
    ("layout", "path", "pick"),
    [
        (arrays, "array2", lambda records: records[2][0]),
        (planes, "items1[5]", lambda records: records[6][0]),
        (loops, "items1[5].items2[9].array1", lambda records: records[-1][0]),
        (structs, "array1.real2", lambda records: records[1][0]["y"]),
        (frames, "items1[5].array2", lambda records: records[5][3]),
    ],
)
def test_a_draft_reads_a_file_that_it_has_not_seen(
    cli, compiled, tmp_path, order, marker, layout, path, pick
):
    for name, counts in (("a", (97, 3)), ("b", (121, 4)), ("unseen", (53, 6))):
        records = layout(np.random.default_rng(counts), *counts)
        (tmp_path / name).write_bytes(b"".join(record(*each, order=order, marker=marker) for each in records))
    result = cli("infer", tmp_path / "a", tmp_path / "b")
    assert result.stderr == ""
    found = compiled(result.stdout).open(tmp_path / "unseen")[path]
    assert found.dtype == pick(records).dtype
    assert np.array_equal(found, pick(records))
    typed = [line for line in result.stdout.splitlines()[4:] if line.split("#")[0].partition(": ")[2].strip()]
    assert all("# guess" in line for line in typed if "byte_order" not in line)


def test_samples_of_two_formats_get_a_warning(cli, tmp_path):
    (tmp_path / "a").write_bytes(record(i4(1)) * 3)
    (tmp_path / "b").write_bytes(record(np.ones(300)))
    assert "does not read every sample" in cli("infer", tmp_path / "a", tmp_path / "b").stderr
