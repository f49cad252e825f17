"""Opens, edits, selects, converts and writes in any order, beside a dict of arrays that does the same."""

import shutil
import tempfile
import warnings
from functools import reduce
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

import formatkit
from formatkit.cli import main
from formatkit_formats import asohf_particles, gadget2, gadget3, gadget_hdf5, tipsy

SCHEMA = Path(__file__).with_name("particle_set.yaml")
KINDS = ("dark", "stars")
ORDERS = st.sampled_from(["little", "big"])
REALS = st.sampled_from(["f4", "f8"])
PARTS = st.integers(1, 3)


class Format(NamedTuple):
    module: object
    groups: tuple
    fields: dict
    """For each role, its field or the fields of its components."""
    options: dict

    def paths(self, kind, role):
        return [f"{self.groups[KINDS.index(kind)]}.{name}" for name in self.fields[role].split()]


BLOCKS = ("halo", "stars"), {"position": "pos", "velocity": "vel", "mass": "mass", "id": "id"}
FORMATS = {
    "gadget2": Format(
        gadget2, *BLOCKS, {"byte_order": ORDERS, "labels": st.booleans(), "float": REALS, "parts": PARTS}
    ),
    "gadget3": Format(gadget3, *BLOCKS, {"id": st.sampled_from(["u4", "u8"]), "parts": PARTS}),
    "gadget_hdf5": Format(gadget_hdf5, *BLOCKS, {"float": REALS, "parts": PARTS}),
    "tipsy": Format(
        tipsy, KINDS, {"position": "pos", "velocity": "vel", "mass": "mass"}, {"byte_order": ORDERS}
    ),
    "particle_set": Format(
        formatkit.compile(SCHEMA),
        KINDS,
        {"position": "x y z", "velocity": "vel", "mass": "mass"},
        {"byte_order": ORDERS, "real": REALS, "parts": PARTS},
    ),
    "asohf_particles": Format(
        asohf_particles,
        ("dm", "stars"),
        {"position": "x y z", "velocity": "vx vy vz", "mass": "mass", "id": "id"},
        {"byte_order": ORDERS, "real": REALS},
    ),
}
TARGETS = st.sampled_from(list(FORMATS)).flatmap(
    lambda name: st.tuples(st.just(name), st.fixed_dictionaries({}, optional=FORMATS[name].options))
)
KIND = st.sampled_from(KINDS)
REAL_ROLE = st.sampled_from(["position", "velocity", "mass"])
# Quarters are exact in every precision, and often lie on a region's boundary.
QUARTERS = st.integers(1, 31).map(lambda n: n / 4)
POINTS = st.tuples(QUARTERS, QUARTERS, QUARTERS).map(np.array)


def reach(root, path):
    return reduce(getattr, path.split("."), root)


def split(values, count):
    return [values] if count == 1 else list(values.T)


def together(arrays):
    return np.asarray(arrays[0]) if len(arrays) == 1 else np.stack(arrays, 1)


class Machine(RuleBasedStateMachine):
    """`truth` is what the opened file should show, and `saved` what is on disk."""

    def __init__(self):
        super().__init__()
        self.folder, self.count, self.file = Path(tempfile.mkdtemp()), 0, None

    def teardown(self):
        if self.file is not None:
            self.file.close()
        shutil.rmtree(self.folder)

    def new_path(self):
        self.count += 1
        return self.folder / f"file{self.count}x"

    def go_to(self, path, name=None):
        """Open what was written, which must be the truth."""
        if self.file is not None:
            self.file.close()
        self.path, self.name = path, name or self.name
        self.format, self.file = FORMATS[self.name], FORMATS[self.name].module.open(path)
        self.truth = {
            kind: {r: v for r, v in own.items() if r in self.format.fields}
            for kind, own in self.truth.items()
        }
        self.saved = {
            kind: {role: values.copy() for role, values in own.items()} for kind, own in self.truth.items()
        }

    def forget_edits(self):
        self.truth = self.saved

    def each_array(self):
        for kind, own in self.truth.items():
            for role, values in own.items():
                paths = self.format.paths(kind, role)
                yield from zip(paths, split(values, len(paths)), strict=True)

    @initialize(to=TARGETS, rows=st.tuples(st.integers(1, 9), st.integers(1, 9)), one_mass=st.booleans())
    def write_arrays(self, to, rows, one_mass):
        random, self.truth, (name, options) = np.random.default_rng(rows), {}, to
        for kind, n, first in zip(KINDS, rows, (1, 101), strict=True):
            pos, vel, mass = (random.integers(1, 32, shape).astype("f4") / 4 for shape in ((n, 3), (n, 3), n))
            mass = np.full(n, mass[0]) if one_mass else mass
            ids = random.permutation(np.arange(first, first + n, dtype="u4"))
            self.truth[kind] = {"position": pos, "velocity": vel, "mass": mass, "id": ids}
        gadget2.write(
            start := self.new_path(),
            {
                g: dict(zip(BLOCKS[1].values(), self.truth[k].values(), strict=True))
                for g, k in zip(BLOCKS[0], KINDS, strict=True)
            },
        )
        formatkit.convert(
            start, path := self.new_path(), FORMATS[name].module, options=options, allow=["drop", "fill"]
        )
        self.go_to(path, name)

    @invariant()
    def reading_gives_the_truth(self):
        """By the way that keeps nothing, so that an array stays unread until a rule asks for it."""
        for path, values in self.each_array():
            assert np.array_equal(self.file.read(path), values), path

    @rule(kind=KIND, role=REAL_ROLE, way=st.sampled_from(["item", "operator", "attribute"]), value=QUARTERS)
    def edit_the_opened_file(self, kind, role, way, value):
        paths, wanted = self.format.paths(kind, role), self.truth[kind][role].copy()
        wanted[slice(1) if way == "item" else slice(None)] += value
        for path, values in zip(paths, split(wanted, len(paths)), strict=True):
            owner, name = reach(self.file, path.partition(".")[0]), path.partition(".")[2]
            if way == "item":
                self.file[path][0] += value
            elif way == "operator":
                setattr(owner, name, getattr(owner, name).__iadd__(value))
            else:
                setattr(owner, name, values.astype(self.file[path].dtype))
        self.truth[kind][role] = wanted

    @rule(kind=KIND, role=REAL_ROLE, step=st.sampled_from([1, 2, -1]), rows=st.integers(1, 4))
    def read_in_other_ways(self, kind, role, step, rows):
        paths, wanted = self.format.paths(kind, role), self.truth[kind][role]
        assert np.array_equal(together([self.file[path] for path in paths]), wanted)
        assert np.array_equal(together([self.file.view(path)[::step] for path in paths]), wanted[::step])
        chunks = [together(list(chunk.values())) for chunk in self.file.chunks(paths, rows)]
        assert np.array_equal(np.concatenate(chunks), wanted)

    @rule(kind=KIND, center=POINTS, size=QUARTERS, period=st.sampled_from([False, 8.0]), round=st.booleans())
    def select(self, kind, center, size, period, round):
        own = self.truth[kind]
        offsets = own["position"] - center
        if round:
            offsets = (offsets + 4) % 8 - 4 if period else offsets
            region, inside = {"center": center, "radius": size}, (offsets**2).sum(1) <= size**2
        else:
            offsets = offsets % 8 if period else offsets
            region, inside = {"box": (center, center + size)}, ((offsets >= 0) & (offsets < size)).all(1)
        found = self.file.select(self.format.groups[KINDS.index(kind)], own, periodic=period, **region)
        assert all(np.array_equal(found[role], own[role][inside]) for role in own)

    @precondition(lambda self: "id" in self.format.fields)
    @rule(kind=KIND, step=st.integers(1, 3))
    def select_by_id(self, kind, step):
        own = self.truth[kind]
        found = self.file.select(self.format.groups[KINDS.index(kind)], "mass", ids=own["id"][::step][::-1])
        assert np.array_equal(found["mass"], own["mass"][::step])

    @rule()
    def open_again(self):
        self.forget_edits()
        self.go_to(self.path)

    @rule(over_itself=st.booleans(), data=st.data())
    def write_the_opened_file(self, over_itself, data):
        path = self.path if over_itself else self.new_path()
        options = data.draw(st.fixed_dictionaries({}, optional=self.format.options))
        self.format.module.write(path, self.file, **options)
        self.go_to(path)

    @rule(kind=KIND, role=REAL_ROLE, kept=st.integers(1, 9))
    def read_edit_and_write(self, kind, role, kept):
        self.forget_edits()
        data = self.format.module.read(self.path)
        group = getattr(data, self.format.groups[KINDS.index(kind)])
        for name, values in group.to_dict().items():
            if isinstance(values, np.ndarray):
                setattr(group, name, values[:kept])
        for path in self.format.paths(kind, role):
            reach(data, path)[-1] += 1
        self.truth[kind] = {name: values[:kept] for name, values in self.truth[kind].items()}
        self.truth[kind][role][-1] += 1
        self.format.module.write(self.path, data)
        self.go_to(self.path)

    @rule(
        to=TARGETS,
        scale=st.dictionaries(REAL_ROLE, st.sampled_from([0.5, 2]), max_size=1),
        swap=st.booleans(),
    )
    def convert(self, to, scale, swap):
        (name, options), path = to, self.new_path()
        groups = dict(zip(self.format.groups, FORMATS[name].groups[::-1], strict=True)) if swap else {}
        allow = ["drop", "fill"]
        formatkit.convert(
            self.file, path, FORMATS[name].module, options=options, scale=scale, groups=groups, allow=allow
        )
        self.truth = dict(zip(KINDS, list(self.truth.values())[:: -1 if swap else 1], strict=True))
        for own in self.truth.values():
            own |= {role: own[role] * factor for role, factor in scale.items()}
        self.go_to(path, name)
        if "id" in self.format.fields and "id" not in self.truth["dark"]:
            for kind in KINDS:
                self.truth[kind]["id"] = self.file.read(*self.format.paths(kind, "id"))
            ids = np.concatenate([own["id"] for own in self.truth.values()])
            assert sorted(ids) == list(range(1, len(ids) + 1))
            self.go_to(path)

    @rule(high=POINTS)
    def cut_out(self, high):
        self.forget_edits()
        high = np.max([high, *(own["position"][0] + 0.25 for own in self.truth.values())], axis=0)
        words = [
            "extract",
            self.path,
            *(["--schema", SCHEMA] if self.name == SCHEMA.stem else []),
            "--box",
            0,
            0,
            0,
            *high,
            "-o",
            path := self.new_path(),
        ]
        result = CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)
        assert result.exit_code == 0, result.output
        for own in self.truth.values():
            inside = (own["position"] < high).all(1)
            own |= {role: values[inside] for role, values in own.items()}
        self.go_to(path)


@pytest.mark.parametrize("examples", [6, pytest.param(60, marks=pytest.mark.slow)])
def test_files_agree_with_a_dict_of_arrays(examples):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", formatkit.FormatWarning)
        run_state_machine_as_test(Machine, settings=settings(max_examples=examples, stateful_step_count=15))
