"""Any selection, with an index or without, equals a brute-force mask."""

import io
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import formatkit
from formatkit.runtime.arrays.columns import Components, Joined, Sliceable
from formatkit.runtime.arrays.elements import element
from formatkit.runtime.arrays.extents import Extent
from formatkit.runtime.queries import selection, tiles
from formatkit.runtime.queries.indexes import Indexes
from formatkit.runtime.queries.regions import make_test, period_from
from formatkit.runtime.storage import threads
from formatkit.runtime.storage.framing import Span
from formatkit.runtime.storage.sources import StreamSource


@pytest.fixture(autouse=True)
def small_tiles(monkeypatch):
    """So that a few hundred rows make many tiles, fans, batches and pieces."""
    monkeypatch.setattr(tiles, "TILE_ROWS", 4)
    monkeypatch.setattr(tiles, "_FAN", 4)
    monkeypatch.setattr(threads, "SCRATCH_BYTES", 512)
    monkeypatch.setattr(threads, "PIECE_BYTES", 1024)


def stored(array, parts, order):
    kind = element(array.dtype.str[1:], order)
    columns = []
    for share in np.array_split(array, parts):
        source = StreamSource(io.BufferedReader(io.BytesIO(share.astype(kind.disk).tobytes())))
        columns.append(Extent(Span(source, 0, source.size), 0, kind, share.shape))
    return Joined(columns)


@st.composite
def particles(draw):
    """On a lattice, so that many lie on the boundary of a region."""
    random = np.random.default_rng(draw(st.integers(0, 1000)))
    code = draw(st.sampled_from(["f4", "f8", "f2", "i4"]))
    pos = random.integers(-4, 24, (draw(st.sampled_from([0, 1, 30, 400, 401])), 3)) * draw(UNITS)
    if draw(st.integers(0, 3)):
        pos = pos[np.lexsort((pos // 3).T)]
    pos = pos.astype(code)
    for odd in draw(st.lists(st.sampled_from([np.nan, np.inf, -np.inf, 6e4]), max_size=4)):
        pos[random.random(pos.shape) < 0.02] = odd if code != "i4" else 60_000
    parts, order = draw(st.integers(1, 5)), draw(st.sampled_from("<>"))
    if draw(st.booleans()):
        return pos, Components([stored(axis, parts, order) for axis in pos.T])
    return pos, stored(pos, parts, order)


UNITS = st.sampled_from([0.5, 0.1, 1])
PLACES = st.builds(lambda steps, unit: steps * unit, st.integers(-6, 26), UNITS)
POINTS = st.tuples(PLACES, PLACES, PLACES).map(np.array)
WIDTHS = st.sampled_from([0, 0.1, 0.5, 1, 2.5, 5, 10, 30, np.inf])
PERIODS = st.sampled_from([False, np.True_, 10.0, 2.3, (10, 5, 7.5), (True, False, True)])


def sides_of(periodic):
    flags = np.asarray(periodic).dtype.kind == "b"
    return np.broadcast_to(np.where(periodic, 12.0, 0) if flags else periodic, 3)


def assert_selects(pos, key, expected, *question):
    """The first search makes the index, and the second uses it."""
    indexes, numbers = Indexes([]), Sliceable(np.arange(len(pos)))
    for each in (None, indexes, indexes):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            found = selection.select(key, make_test(*question), {"key": key, "row": numbers}, each)
        assert found["row"].tolist() == np.flatnonzero(expected).tolist()
        assert found["key"].tobytes() == pos[expected].tobytes()
    if index := indexes.of(key):
        selection.build(key, index)
        assert selection.rows_of(key, make_test(*question), indexes).tolist() == found["row"].tolist()


@settings(max_examples=150)
@given(particles(), POINTS, WIDTHS, PERIODS)
def test_any_sphere(made, center, radius, periodic):
    pos, key = made
    with np.errstate(all="ignore"):
        away = pos.astype("f8") - center
        for axis, side in enumerate(sides_of(periodic)):
            away[:, axis] -= side and np.round(away[:, axis] / side) * side
        inside = (away**2).sum(axis=1) <= radius**2
    assert_selects(pos, key, inside, center, radius, None, None, period_from(periodic, 12.0))


@settings(max_examples=150)
@given(particles(), POINTS, st.tuples(WIDTHS, WIDTHS, WIDTHS), st.sets(st.integers(0, 2)), PERIODS)
def test_any_box(made, low, widths, endless, periodic):
    pos, key = made
    low = low.astype("f8")
    high = low + widths
    low[list(endless)] = -np.inf
    inside = np.ones(len(pos), bool)
    with np.errstate(all="ignore"):
        for x, start, stop, side in zip(pos.astype("f8").T, low, high, sides_of(periodic), strict=True):
            if side and stop - start >= side:
                inside &= np.isfinite(x)
            else:
                inside &= (x - start) % side < stop - start if side else (start <= x) & (x < stop)
    assert_selects(pos, key, inside, None, None, (low, high), None, period_from(periodic, 12.0))


@given(
    st.sampled_from([("u8", 2**64 - 600), ("i8", 2**53), ("i4", -50), ("u2", 0), ("f8", 0)]),
    st.booleans(),
    st.lists(st.integers(-3, 520), max_size=12),
    st.integers(1, 3),
)
def test_any_ids(kind, shuffled, steps, parts):
    code, first = kind
    ids = np.array([first + step // 3 * 2 for step in range(700)], code)
    ids = np.random.default_rng(0).permutation(ids) if shuffled else ids
    wanted = [first + step for step in steps] + [-1, 2**70] * (len(steps) % 2)
    key = stored(ids, parts, "<")
    assert_selects(ids, key, np.array([n in wanted for n in ids.tolist()]), None, None, None, wanted, None)
    test = make_test(None, None, None, wanted, None)
    selection.rows_of(key, test)
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        test.warn_of_missing("here")
    missing = sorted(set(wanted) - set(ids.tolist()))
    assert len(heard) == bool(missing)
    assert not missing or ", ".join(map(str, missing[:10])) in str(heard[0].message)


def test_values_that_may_change_get_no_index():
    pos = np.zeros((50, 3))
    editable = StreamSource(io.BytesIO(pos.tobytes()))
    assert Indexes([]).of(Extent(Span(editable, 0, 0), 0, element("f8", "<"), pos.shape)) is None
    assert Indexes([]).of(Joined([stored(pos, 1, "<"), Sliceable(pos)])) is None


def test_shuffled_rows_get_no_index_and_ordered_ones_do(monkeypatch):
    monkeypatch.setattr(tiles, "TILE_ROWS", 256)
    pos = np.random.default_rng(0).standard_cauchy((40_000, 3))
    for rows, indexed in ((pos, False), (pos[pos[:, 2].argsort()], True)):
        key, indexes = stored(rows, 1, "<"), Indexes([])
        selection.rows_of(key, make_test((0, 0, 0), 1, None, None, None), indexes)
        assert (indexes.of(key).tiles is not None) == indexed


@pytest.mark.parametrize("periodic", [True, np.True_, 0, -1, np.nan, np.inf, (1, 0, 1), (True, False, False)])
def test_a_box_needs_a_size(periodic):
    with pytest.raises(formatkit.FormatError, match="no box size"):
        period_from(periodic, 0.0)
