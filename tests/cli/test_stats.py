import json
import tracemalloc

import numpy as np
import pytest

from support import gadget_header, i4, labelled, particles, record


@pytest.fixture
def stats(cli, tmp_path):
    def run(raw, records=None):
        (tmp_path / "file").write_bytes(raw)
        (tmp_path / "s.yaml").write_text(f"format: s\nframing: fortran\nrecords:\n{records}")
        schema = ["--schema", tmp_path / "s.yaml"] if records else []
        return json.loads(cli("info", tmp_path / "file", "--stats", "--json", *schema).stdout)["stats"]

    return run


def test_ranges_leave_out_and_count_what_is_not_finite(stats, cli, tmp_path):
    fields = particles(100_000)
    fields["pos"][[5, 99_000], 0] = -3, 250
    fields["pos"][[6, 7, 99_001], 1] = np.nan, np.inf, -np.inf
    fields["vel"][:] = np.nan
    ids = fields["id"].astype("u8") + 2**63
    blocks = labelled("POS", fields["pos"]) + labelled("VEL", fields["vel"]) + labelled("ID", ids)
    found = stats(labelled("HEAD", gadget_header([0, 100_000], [0, 0.5, 0, 0, 0, 0])) + blocks)
    keys = "count", "min", "max", "nan", "infinite"
    assert {path: [each[key] for key in keys] for path, each in found.items()} == {
        "halo.pos": [300_000, -3, 250, 1, 2],
        "halo.vel": [300_000, None, None, 300_000, 0],
        "halo.id": [100_000, 2**63 + 1, 2**63 + 100_000, 0, 0],
        "halo.mass": [100_000, 0.5, 0.5, 0, 0],
    }
    lines = [line.split()[:7] for line in cli("info", tmp_path / "file", "--stats").stdout.splitlines()]
    assert ["halo.pos", "float32", "300000", "-3", "250", "1", "2"] in lines


@pytest.mark.parametrize("length", ["3", "n"])
def test_the_items_of_a_list_count_together(stats, length):
    counts = [3 if length == "3" else k % 4 for k in range(300)]
    raw = b"".join(record(i4(n)) + record(np.full(n, k, "f4")) for k, n in enumerate(counts))
    found = stats(raw, f"  frames:\n    repeat: to_end\n    records:\n      n: i4\n      x: f4[{length}]")
    assert (found["frames[].x"]["count"], found["frames[].x"]["max"]) == (sum(counts), 299)
    assert found["frames[].n"]["min"] == min(counts)


def test_an_array_with_long_rows_is_read_in_pieces(cli, tmp_path):
    (tmp_path / "file").write_bytes(record(np.arange(4_000_000, dtype="f4")))
    (tmp_path / "s.yaml").write_text("format: s\nframing: fortran\nrecords:\n  q: f4[1, 2, 2000000]")
    arguments = "info", tmp_path / "file", "--schema", tmp_path / "s.yaml"
    cli(*arguments)
    tracemalloc.start()
    try:
        assert "3999999" in cli(*arguments, "--stats").stdout
        assert tracemalloc.get_traced_memory()[1] < 6_000_000
    finally:
        tracemalloc.stop()
