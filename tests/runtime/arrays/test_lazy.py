"""A lazy array gives what NumPy gives on the whole array."""

import io
import operator

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

import formatkit
from formatkit.runtime.arrays.columns import Joined
from formatkit.runtime.arrays.elements import element
from formatkit.runtime.arrays.extents import Extent
from formatkit.runtime.storage.framing import Span
from formatkit.runtime.storage.sources import StreamSource
from formatkit_formats import gadget2


def lazy(array, order="<"):
    """The array as two parts of a set would hold it."""
    kind = element(array.dtype.str[1:], order)
    halves = (array[: len(array) // 2], array[len(array) // 2 :])
    sources = [StreamSource(io.BytesIO(half.astype(kind.disk).tobytes())) for half in halves]
    return Joined(
        [Extent(Span(s, 0, s.size), 0, kind, h.shape) for s, h in zip(sources, halves, strict=True)]
    )


def outcome(work, *arguments):
    try:
        with np.errstate(all="ignore"):
            result = work(*arguments)
    except Exception as error:
        return type(error)
    return type(result), np.shape(result), np.asarray(result).dtype, repr(np.asarray(result).tolist())


SHAPES = arrays.array_shapes(min_dims=1, max_dims=3, min_side=0, max_side=4)
NUMBERS = st.integers(-4, 4)
SMALL = arrays.array_shapes(min_dims=0, max_dims=2, min_side=0, max_side=3)


@settings(max_examples=700)
@given(SHAPES, st.sampled_from("<>"), st.data())
@pytest.mark.filterwarnings("error")
def test_any_index(shape, order, data):
    whole = np.arange(np.prod(shape), dtype="i4").reshape(shape)
    masks = st.sampled_from([shape[:1], shape[:2], shape[1:2], shape, (2,)]).flatmap(
        lambda of: arrays.arrays(bool, of)
    )
    item = st.one_of(
        NUMBERS,
        st.slices(4),
        st.sampled_from([None, ..., True, False, np.True_, np.uint8(1)]),
        st.lists(NUMBERS, max_size=3),
        arrays.arrays("i2", SMALL, elements=NUMBERS),
        masks,
        masks.map(np.ndarray.tolist),
    )
    key = data.draw(item | st.lists(item, max_size=4).map(tuple))
    assert outcome(operator.getitem, lazy(whole, order), key) == outcome(operator.getitem, whole, key)


@pytest.mark.parametrize("key", [1.0, "x", [0.5], (0, 0, 0), (..., ...), slice(0, 1, 0), slice(0.5)])
def test_a_bad_index_gets_numpys_error(key):
    whole = np.zeros((4, 3))
    assert outcome(operator.getitem, lazy(whole), key) is outcome(operator.getitem, whole, key)


NAMES = "eq ne lt le gt ge add sub mul matmul truediv floordiv mod pow lshift rshift and_ or_ xor"
BINARY = [*(getattr(operator, name) for name in NAMES.split()), np.hypot, divmod]
VALUES = arrays.arrays(st.sampled_from(["i1", "u8", "f4", "f8"]), SHAPES)


@settings(max_examples=300)
@given(VALUES, st.sampled_from(BINARY), st.data())
def test_any_operator(whole, work, data):
    other = data.draw(st.one_of(NUMBERS, st.floats(), st.none(), VALUES, st.just(whole)))
    assert outcome(work, lazy(whole), other) == outcome(work, whole, other)
    assert outcome(work, other, lazy(whole)) == outcome(work, other, whole)
    assert outcome(work, lazy(whole), lazy(whole)) == outcome(work, whole, whole)


@pytest.mark.parametrize(
    "work",
    [
        *(operator.neg, operator.invert, abs, np.sqrt, np.sum, np.add.reduce, np.median, np.size, list),
        lambda a: a.mean(axis=0),
        lambda a: a.T,
        lambda a: a.astype("f4").reshape(-1),
        lambda a: (7 in a, 70 in a),
        lambda a: a[a[:, 0] > 2],
        lambda a: a == "text",
    ],
)
def test_functions_and_methods(work):
    whole = np.arange(12).reshape(4, 3)
    assert outcome(work, lazy(whole)) == outcome(work, whole)


def test_it_cannot_be_changed():
    array = lazy(np.arange(4))
    with pytest.raises(ValueError, match="read-only"):
        array *= 2
    with pytest.raises(ValueError, match="read-only"):
        array[0] = 1
    with pytest.raises(AttributeError):
        array.sort()


@pytest.mark.parametrize("order", "<>")
def test_scattered_rows_of_a_long_array(order):
    whole = np.arange(1_200_000, dtype="i4").reshape(-1, 3)
    for count in (3, 300, 100_000):
        rows = np.random.default_rng(count).integers(0, len(whole), count)
        assert np.array_equal(lazy(whole, order).load(rows), whole[rows])
        assert np.array_equal(lazy(whole, order)[rows], whole[rows])


@pytest.mark.parametrize("wanted", ["f8", "c16"])
@pytest.mark.parametrize(("code", "value"), [("u8", 2**53 + 1), ("u8", 2**64 - 1), ("i8", 2**63 - 1)])
def test_out_never_rounds(code, value, wanted):
    array = lazy(np.array([5, 2**60, value], code))
    assert array.load([1, 0], np.empty(2, wanted)).tolist() == [2**60, 5]
    with pytest.raises(ValueError, match=f"would round {value}"):
        array.load(out=np.empty(3, wanted))


def test_masked_chunks_are_refused(tmp_path):
    pos = np.ma.masked_array(np.zeros((2, 3), "f4"))
    rest = {"halo": {"vel": pos.data, "id": np.array([1, 2], "u4"), "mass": 1.0}}
    gadget2.write(tmp_path / "whole", rest, chunks=[{"halo.pos": pos}])
    pos[1, 1] = np.ma.masked
    for chunk in (pos, list(pos)):
        with pytest.raises(formatkit.FormatError, match=r"halo\.pos.*masked"):
            gadget2.write(tmp_path / "masked", rest, chunks=[{"halo.pos": chunk}])
    dask = pytest.importorskip("dask.array")
    with pytest.raises(formatkit.FormatError, match="masked"):
        gadget2.write(
            tmp_path / "masked", {"halo": rest["halo"] | {"pos": dask.from_array(pos, asarray=False)}}
        )
    assert [path.name for path in tmp_path.iterdir()] == ["whole"]
