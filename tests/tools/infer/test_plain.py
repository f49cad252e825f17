"""Without markers, a draft from some samples must read another file, and say how sure it is."""

import numpy as np
import pytest


def reals(random, *shape, dtype="f4"):
    return random.uniform(1, 50, shape).astype(dtype)


def ints(*values):
    return np.array(values, "i4")


def text(words):
    return np.frombuffer(words, "u1")


def table(random, n):
    rows = np.zeros(n, [("id", "i4"), ("x", "f8"), ("y", "f8"), ("kind", "i4")])
    rows["id"], rows["kind"], rows["x"], rows["y"] = range(1, n + 1), 2, *reals(random, 2, n, dtype="f8")
    return rows


def rows(random, n, m):
    return [text(b"a table of stars"), ints(n), table(random, n)]


def columns(random, n, m):
    return [ints(n), reals(random, 1), ints(*range(n)), reals(random, n, dtype="f8")]


def grid(random, n, m):
    return [ints(n, m + 5, m), reals(random, m, m + 5, n)]


def species(random, n, m):
    return [
        reals(random, 1, dtype="f8"),
        ints(n, 17 * m),
        reals(random, n, 3),
        reals(random, 17 * m, dtype="f8"),
    ]


def chain(random, n, m):
    return [ints(n), reals(random, n, 3), ints(29 * m), ints(*range(29 * m))]


def frames(random, n, m):
    return [
        each for k in range(m) for each in (reals(random, 1), ints(n + k), reals(random, n + k, dtype="f8"))
    ]


def uncounted(random, n, m):
    return [text(b"a table of stars, with no count!"), table(random, n)]


def write(folder, layout, order, counts):
    for k, each in enumerate(counts):
        arrays = layout(np.random.default_rng(each), *each)
        (folder / str(k)).write_bytes(
            b"".join(a.astype(a.dtype.newbyteorder(order)).tobytes() for a in arrays)
        )
    return [folder / str(k) for k in range(len(counts))], arrays


@pytest.mark.parametrize(
    ("layout", "order", "path", "pick", "verdict"),
    [
        (rows, "<", "array1.real2", lambda arrays: arrays[2]["y"], "sure"),
        (rows, ">", "header.text1", lambda arrays: "a table of stars", "sure"),
        (columns, ">", "array2", lambda arrays: arrays[3], "sure"),
        (grid, ">", "array1", lambda arrays: arrays[1], "sure"),
        (species, "<", "array2", lambda arrays: arrays[3], "sure"),
        (chain, "<", "array2", lambda arrays: arrays[3], "sure"),
        (frames, "<", "frames[5].array1", lambda arrays: arrays[-1], "sure"),
        (uncounted, "<", "array1.real1", lambda arrays: arrays[1]["x"], "unsure"),
    ],
)
def test_a_draft_reads_a_file_that_it_has_not_seen(
    cli, compiled, tmp_path, layout, order, path, pick, verdict
):
    (*samples, unseen), arrays = write(tmp_path, layout, order, [(97, 3), (221, 4), (160, 7), (53, 6)])
    result = cli("infer", *samples)
    assert f"# The layout is {verdict}:" in result.stdout
    assert f"the layout is {verdict}:" in result.stderr
    found = compiled(result.stdout).open(unseen)[path]
    assert np.array_equal(found, pick(arrays))


@pytest.mark.slow
def test_one_sample_is_never_sure(cli, tmp_path):
    samples, _ = write(tmp_path, rows, "<", [(970, 3)])
    assert "is sure" not in cli("infer", *samples).stdout


def test_noise_is_refused(cli, tmp_path):
    for size in (4000, 5200):
        (tmp_path / str(size)).write_bytes(np.random.default_rng(size).bytes(size))
    assert (
        "no count in it explains its size"
        in cli("infer", tmp_path / "4000", tmp_path / "5200", status=1).stderr
    )


def test_text_that_ends_every_sample_is_a_trailer(cli, tmp_path):
    for n in (311, 523):
        values = np.random.default_rng(n).normal(size=n)
        (tmp_path / str(n)).write_bytes(np.int32(n).tobytes() + values.tobytes() + b"END OF FILE ")
    draft = cli("infer", tmp_path / "311", tmp_path / "523").stdout
    assert "array1: f8[header.n1]" in draft and "trailer: char[12]" in draft
