"""Cut and corrupted files of every format give a FormatError or a right reading, and nothing else.

A schema is tested by being in `schemas/`. Its samples are invented, and taken from the cases that name it.
"""

import io
import shutil
import tracemalloc
import zlib
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

import formatkit
from formatkit.runtime.files.views import opened_of
from formatkit.tools import registry
from formatkit.tools.conform.compare import require_equal
from formatkit.tools.conform.crosscheck import dialects_of, invented
from formatkit_formats import asohf_particles, gadget2, gadget3, nemo_snap
from promises import compile_or_refuse, read_or_refuse
from support import BUILT, MADE, ROOT

FORMATS = [path.stem for path in sorted((ROOT / "schemas").glob("*.yaml"))]
CASES, FINDS = ROOT / "tests" / "cases", ROOT / "tests" / "fuzz" / "finds"
WORDS = [0, 1, 2, 8, 255, 2**31 - 1, 2**31, 2**32 - 1]
LARGEST_SAMPLE = 64 << 10
pytestmark = pytest.mark.usefixtures("quiet")


class Damage(NamedTuple):
    what: str
    raw: bytes
    is_visible: bool
    """Whether markers give it away, so that the file must be refused."""
    keeps_values: bool = True
    """Whether all that can still be read is as it was."""


@pytest.mark.parametrize(
    ("samples", "tries"),
    [pytest.param(1, 3, id="quick"), pytest.param(2, 6, id="long", marks=pytest.mark.slow)],
)
@pytest.mark.parametrize("name", FORMATS)
def test_damage_is_refused_or_leaves_only_right_values(name, samples, tries, tmp_path):
    module, random = registry.named(name), np.random.default_rng([zlib.crc32(name.encode()), tries])
    if registry.model_of(module).framing == "folder":
        assert real_samples(name), "a folder cannot be invented, so it needs a case"
        for k, folder in enumerate(real_samples(name)[:samples]):
            damage_each_file(module, shutil.copytree(folder, tmp_path / str(k) / folder.name), tries, random)
        return
    # The long run also holds each reading to the other back end, to the writer and to a bound on memory.
    read = partial(within_bounds, scratch=tmp_path / "copy") if samples > 1 else just_read
    for number in range(samples):
        dialect = (dialects := dialects_of(module))[random.integers(len(dialects))]
        data, _, options = invented(registry.model_of(module), dialect, random)
        module.write(path := tmp_path / f"invented{number}", data, **options)
        damage_file(path, {"format": name, **options}, tries, random, read)
    for path in real_samples(name)[:samples]:  # Here a damaged file must not pass for another dialect either.
        damage_file(path, {"format": name}, tries, random, read)


@cache
def sound_cases():
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    found = [case for path in CASES.glob("*.yaml") for case in yaml.load(path.read_bytes(), loader)]
    return [case for case in found if not {"error", "refused", "may_refuse", "options"} & case.keys()]


def real_samples(name):
    """Smallest first. A file that needs a text beside it cannot be read from a stream."""
    module = registry.named(name)
    paths = {CASES / case["file"] for case in sound_cases() if case.get("format") == name}
    if registry.model_of(module).framing == "folder":
        return sorted(filter(Path.is_dir, paths), key=lambda path: (len(list(path.iterdir())), path))
    files = () if registry.format_of(module).inputs else filter(Path.is_file, paths)
    return [path for size, path in sorted((p.stat().st_size, p) for p in files) if size <= LARGEST_SAMPLE]


def damage_file(path, options, tries, random, read):
    raw = path.read_bytes()
    whole = read(raw, **options)
    assert whole is not None
    with formatkit.open(io.BytesIO(raw), **options) as file:
        markers = markers_in(raw, file.dialect)
        # Without markers it may be only the size that tells the dialect, and a cut takes that away.
        salvage = options | {"salvage": True} | ({} if markers else file.dialect)
    for damage in damages(raw, markers, tries, random):
        ways = [options, salvage if damage.keeps_values else {}]
        for way in ways:
            try:
                left = read(damage.raw, **way)
                assert left is None or "salvage" in way or not damage.is_visible, "it was not refused"
                if left is not None and damage.keeps_values:
                    require_equal(whole, what_is_there(left.to_dict(), whole), "it gave a wrong value")
            except Exception as error:
                error.add_note(f"{path}, {damage.what}, opened with {way}")
                raise


def damage_each_file(module, folder, tries, random):
    """Each column is as it was, or is refused in the name of the damaged file."""
    with module.open(folder) as file:
        whole = {field.path: np.asarray(file[field.path]) for field in formatkit.fields(file)}
    files = [(path, path.read_bytes()) for path in sorted(folder.iterdir())]
    files = [(path, raw, markers) for path, raw in files if (markers := any_markers_in(raw))]
    assert files
    for path, raw, markers in files if tries > 3 else files[:1]:
        for damage in [Damage("missing", b"", True), *damages(raw, markers, tries // 3, random)]:
            if not damage.keeps_values:
                continue
            path.unlink() if damage.what == "missing" else path.write_bytes(damage.raw)
            try:
                with module.open(folder) as file:
                    for name, values in whole.items():
                        np.testing.assert_array_equal(file[name], values, f"{path}, {damage.what}")
            except formatkit.FormatError as error:
                assert path.name in str(error), damage.what
            else:
                assert not damage.is_visible, f"{path}, {damage.what}: it was not refused"
            path.write_bytes(raw)


def damages(raw, markers, tries, random):
    """Cuts anywhere and between records, markers with a bit flipped, and words that counts might be."""
    ends = [marker.stop for marker in markers[1::2]]
    cuts = [*random.integers(len(raw), size=tries), len(raw) - 1]
    for at in map(int, [*cuts, *random.permutation(ends[:-1])[: tries // 2]]):
        yield Damage(f"cut at {at}", raw[:at], bool(markers) and at not in ends)
    for k in random.permutation(len(markers))[:tries]:
        at, bit = random.choice(markers[k]), 1 << random.integers(8)
        yield Damage(f"byte {at} ^ {bit}", raw[:at] + bytes([raw[at] ^ bit]) + raw[at + 1 :], True)
    for _ in range(tries if len(raw) > 3 else 0):
        at = 4 * random.integers(min(random.choice([80, 2000]), len(raw) // 4))
        word = int(random.choice([*WORDS, random.integers(2**32)])).to_bytes(
            4, random.choice(["little", "big"])
        )
        yield Damage(f"{word.hex()} at {at}", raw[:at] + word + raw[at + 4 :], False, keeps_values=False)


def markers_in(raw, dialect):
    """The bytes of each marker, found without formatkit; none unless whole records fill the file."""
    size, at, found = dialect.get("marker_size"), 0, []
    while size and at < len(raw):
        stop = at + size + abs(int.from_bytes(raw[at : at + size], dialect["byte_order"], signed=True))
        found += [range(at, at + size), range(stop, stop + size)]
        at = stop + size
    return found if at == len(raw) else []


def any_markers_in(raw):
    framings = ({"byte_order": order, "marker_size": size} for size in (4, 8) for order in ("little", "big"))
    return next(filter(None, (markers_in(raw, framing) for framing in framings)), [])


def just_read(raw, **options):
    try:
        with formatkit.open(io.BytesIO(raw), **options) as file:
            return opened_of(file).to_data(load=True)
    except formatkit.FormatError:
        return None


def within_bounds(raw, scratch, **options):
    tracemalloc.start()
    try:
        data = read_or_refuse(raw, scratch, **options)
        assert tracemalloc.get_traced_memory()[1] < 32 << 20
    finally:
        tracemalloc.stop()
    return data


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


@pytest.mark.slow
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
