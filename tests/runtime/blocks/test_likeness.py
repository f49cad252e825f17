"""A part that is read by an earlier one's pattern gives just what the careful way gives."""

import pickle
import warnings
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import formatkit
from formatkit.runtime.blocks.binary import likeness
from formatkit.runtime.files.views import opened_of
from formatkit.tools import registry
from formatkit_formats import gadget2, gadget3, gadget4
from support import SAMPLES, gadget_header, labelled, record


def account(module, base, copy=None):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            file = pickle.loads(pickle.dumps(module.open(base)))
            paths = [field.path for field in formatkit.fields(file)]
            found = [file.blocks, file.dialect, {path: np.asarray(file[path]).tobytes() for path in paths}]
        except formatkit.FormatError as error:
            return str(error)
        if copy:
            module.write(copy, file)
            found.append([Path(f"{copy}.{k}").read_bytes() for k in range(len(file.files))])
    return found


def assert_as_careful(module, base, copy=None):
    with mock.patch.object(likeness, "_pattern_of", return_value=None):
        careful = account(module, base, copy)
    assert account(module, base, copy) == careful


def write_set(base, counts, labels):
    totals = np.sum(counts, axis=0).tolist()
    for k, (gas, halo) in enumerate(counts):
        values = np.arange(1, 1 + 3 * (gas + halo), dtype="f4") + 100 * k
        header = gadget_header([gas, halo], (0, 2, 0, 0, 0, 0), nall=totals, files=len(counts))
        ids = values[::3].astype("u4")
        blocks = {
            "HEAD": header,
            "POS": values,
            "VEL": -values,
            "ID": ids,
            "MASS": values[:gas],
            "U": values[:gas],
        }
        records = (labelled(name, b) if labels else record(b) for name, b in blocks.items() if len(b))
        Path(f"{base}.{k}").write_bytes(b"".join(records))


@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4)), min_size=2, max_size=7), st.booleans())
def test_any_counts(tmp_path_factory, counts, labels):
    folder = tmp_path_factory.mktemp("set")
    write_set(folder / "snap", counts, labels)
    assert_as_careful(gadget2, folder / "snap", folder / "copy")


@pytest.mark.slow
@pytest.mark.parametrize("labels", [False, True])
def test_damage_anywhere_in_a_later_part(tmp_path, labels):
    write_set(tmp_path / "snap", [(2, 1), (1, 1)], labels)
    assert opened_of(gadget2.open(tmp_path / "snap")).parts[1].like
    raw = (tmp_path / "snap.1").read_bytes()
    flipped = (raw[:at] + bytes([raw[at] ^ 1]) + raw[at + 1 :] for at in range(0, len(raw), 4))
    for damaged in (*flipped, raw[:-1], raw[:100], raw + bytes(8)):
        (tmp_path / "snap.1").write_bytes(damaged)
        assert_as_careful(gadget2, tmp_path / "snap")


@pytest.mark.parametrize("module", [gadget3, gadget4])
@pytest.mark.parametrize("options", [{"labels": True}, {"marker_size": 8, "byte_order": "big"}])
def test_an_index_and_a_header_of_no_fixed_size(tmp_path, module, options):
    pos = np.arange(69, dtype="f4").reshape(-1, 3)
    halo = {"pos": pos, "vel": pos, "id": np.arange(23, dtype="u4"), "mass": pos[:, 0]}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        module.write(tmp_path / "snap", {"halo": halo}, parts=5, **options)
    assert all(part.like for part in opened_of(module.open(tmp_path / "snap")).parts[1:])
    assert_as_careful(module, tmp_path / "snap", tmp_path / "copy")


@pytest.mark.slow
def test_the_sample_sets(tmp_path):
    for first in sorted(SAMPLES.rglob("*.0")):
        for name in ("gadget2", "gadget3", "gadget4", "subfind"):
            assert_as_careful(registry.named(name), first.with_suffix(""))
