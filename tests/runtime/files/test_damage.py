"""Cut and corrupted files of every format give a FormatError or a right reading, and nothing else."""

import io
import tracemalloc
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import formatkit
from formatkit.tools import registry
from formatkit.tools.conform.compare import require_equal
from formatkit.tools.conform.crosscheck import dialects_of, invented
from formatkit_formats import asohf_particles, gadget2, gadget3, nemo_snap
from promises import compile_or_refuse, read_or_refuse
from support import BUILT, MADE, ROOT

FORMATS = registry.known()
BINARY = [name for name, module in FORMATS.items() if hasattr(module, "parser")]
FINDS = ROOT / "tests" / "fuzz" / "finds"
pytestmark = pytest.mark.usefixtures("quiet")


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    @cache
    def make(name, number):
        module, path = FORMATS[name], tmp_path_factory.mktemp("damage") / "sample"
        dialects = list(dialects_of(module))
        dialect = dialects[number * 7 % len(dialects)]
        data, _, options = invented(registry.model_of(module), dialect, np.random.default_rng(number))
        module.write(path, data, **options)
        return path.read_bytes(), {"format": name, **options}, path.with_name("copy")

    return make


def within_bounds(raw, scratch, **options):
    tracemalloc.start()
    try:
        data = read_or_refuse(raw, scratch, **options)
        assert tracemalloc.get_traced_memory()[1] < 32 << 20
    finally:
        tracemalloc.stop()
    return data


@pytest.mark.parametrize("name", FORMATS)
@settings(max_examples=40)
@given(number=st.integers(0, 5), fraction=st.floats(0, 1, exclude_max=True), salvage=st.booleans())
def test_a_cut_file_is_refused_or_gives_only_right_values(sample, name, number, fraction, salvage):
    raw, options, scratch = sample(name, number)
    whole = read_or_refuse(raw, scratch, **options)
    cut = within_bounds(raw[: int(len(raw) * fraction)], scratch, **options, salvage=salvage)
    assert whole is not None
    if cut is not None:
        require_equal(whole, what_is_there(cut.to_dict(), whole), "the cut file gave a wrong value")


def what_is_there(cut, whole):
    """Leaves out what a cut has taken, and gives lists their lost items back."""
    if isinstance(cut, dict):
        found = {name: member for name, member in cut.items() if member is not None and name != "unknown"}
        return {
            name: what_is_there(m, whole[name] if isinstance(whole, dict) else getattr(whole, name))
            for name, m in found.items()
        }
    if isinstance(cut, list):
        return [what_is_there(*pair) for pair in zip(cut, whole, strict=False)] + whole[len(cut) :]
    if isinstance(cut, np.ndarray) and whole is not None and len(cut) < len(whole):
        return np.concatenate([cut, whole[len(cut) :]])
    return cut


@pytest.mark.parametrize("name", BINARY)
@settings(max_examples=60)
@given(
    number=st.integers(0, 5),
    place=st.integers(0, 80) | st.integers(0, 2000),
    word=st.sampled_from([0, 1, 2, 8, 255, 2**31 - 1, 2**31, 2**32 - 1]) | st.integers(0, 2**32 - 1),
    order=st.sampled_from(["little", "big"]),
    detect=st.booleans(),
)
def test_a_corrupted_file_is_refused_or_reads_alike_in_both_back_ends(
    sample, name, number, place, word, order, detect
):
    raw, options, scratch = sample(name, number)
    at = 4 * place % (len(raw) - 3)
    within_bounds(raw[:at] + word.to_bytes(4, order) + raw[at + 4 :], scratch, **({} if detect else options))


@settings(max_examples=60)
@given(place=st.integers(0, 10_000), byte=st.integers(0, 255))
def test_a_corrupted_hdf5_file_raises_only_format_errors(tmp_path_factory, place, byte):
    raw = bytearray((MADE / "gadget2/plain/hdf5/snapshot_000.hdf5").read_bytes())
    raw[place] = byte
    within_bounds(bytes(raw), tmp_path_factory.getbasetemp() / "unused")


@pytest.mark.parametrize(
    ("module", "name", "dialect"),
    [
        *(
            (gadget2, name, {"labels": True})
            for name in ("b01", "b02", "b03", "b04", "b05", "b08", "b09", "b10")
        ),
        (gadget3, "b11", {}),
        (asohf_particles, "b12", {}),
        (nemo_snap, "b13SNAP_u.dat", {}),
    ],
)
def test_construct_refuses_the_same_damage(module, name, dialect):
    with pytest.raises(formatkit.FormatError):
        module.parser(**dialect).parse((BUILT / name).read_bytes())


def test_a_marker_in_the_wrong_byte_order_allocates_nothing():
    raw = (MADE / "gadget2/plain/format2/snapshot_000").read_bytes()[:280] + bytes(140 << 20)
    stream = io.BytesIO(raw)
    tracemalloc.start()
    with pytest.raises(formatkit.FormatError):
        formatkit.open(stream)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 << 20


@pytest.mark.parametrize("path", sorted(FINDS.iterdir()), ids=lambda path: path.name)
def test_what_the_fuzzers_found(path, tmp_path):
    if path.suffix == ".yaml":
        compile_or_refuse(path.read_bytes(), tmp_path / "schema.yaml")
        return
    for options in ({}, {"salvage": True}, *({"format": name} for name in FORMATS)):
        within_bounds(path.read_bytes(), tmp_path / "copy", **options)
