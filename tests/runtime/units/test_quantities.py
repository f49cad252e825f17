"""Units of a schema of the tests' own. Each expected factor is worked out here."""

import pickle

import numpy as np
import pytest

import formatkit
from formatkit import FormatError, FormatWarning, quantity
from support import i4, record

u = pytest.importorskip("astropy.units")
littleh = pytest.importorskip("astropy.cosmology.units").littleh
Table = pytest.importorskip("astropy.table").Table
pytestmark = pytest.mark.filterwarnings("error")

A, H, KPC = 0.25, 0.5, 3.0856775814913673e21
SECTION = """units:
  default: {length: kpc/h, mass: 1e10 Msun/h, velocity: km/s}
  stated: [{length: "{header.cm} cm/h"}]
  cosmological: header.on
"""
RECORDS = """records:
  header:
    fields:
      on: i4
      a: {type: f8, role: scale_factor}
      h: {type: f8, role: hubble_param}
      cm: f8
      box: {type: f8, unit: comoving length}
  n: i4
  frames:
    repeat: 2
    records:
      pos: {type: "f4[n]", unit: comoving length}
      vel: {type: "f4[n]", unit: velocity * sqrt(a)}
      mass: {type: "f4[n]", unit: mass}
      rho: {type: "f4[n]", unit: mass / (comoving length)^3}
      age: {type: "f4[n]", unit: time}
      sfr: {type: "f4[n]", unit: Msun/yr}
      wind: {type: "f4[n]", unit: km/h}
      odd: {type: "f4[n]", unit: as the manual says}
      bare: f4[n]
      id: i8[n]
"""
ALL = {"length": "Mpc/h", "mass": "Msun", "velocity": "km/s"}


@pytest.fixture
def run(compiled, tmp_path):
    def opened(units=None, *, on=1, cm=0.0, h=H, section=SECTION):
        frame = [record(np.array([1, 2], "f4"))] * 9 + [record(np.array([2**60 + 1, 2]))]
        start = record(i4(on), np.array([A, h, cm, 10.0])) + record(i4(2))
        (tmp_path / "run").write_bytes(start + b"".join(frame * 2))
        module = compiled(f"format: run\nframing: fortran\n{section}{RECORDS}")
        return module.open(tmp_path / "run", units=units)

    return opened


def first(file, name, unit):
    return quantity(file, f"frames[0].{name}", physical=True)[0].to_value(unit)


def labels(group):
    return {each.path: each.unit for each in formatkit.fields(group)}


def test_defaults_are_assumed_with_one_warning(run):
    file = run()
    assert first(file, "sfr", "Msun/yr") == 1
    with pytest.warns(FormatWarning, match="assumed: length in kpc/h, mass in 1e10 Msun/h") as caught:
        found = [first(file, *each) for each in (("pos", "kpc"), ("vel", "km/s"), ("rho", "Msun/kpc3"))]
        assert first(file, "age", "s") == pytest.approx(KPC / 1e5 / H)
        Table(file.frames[0])
    assert found == pytest.approx([A / H, A**0.5, 1e10 * H**2 / A**3])
    assert len(caught) == 1 and caught[0].filename == __file__


def test_without_physical_the_numbers_are_the_stored_ones_and_h_is_in_the_unit(run):
    file = run(ALL)
    pos = quantity(file, "frames[1].pos")
    assert pos.value.tolist() == [1, 2] and pos.unit == u.Mpc / littleh
    assert Table(file.frames[0])["rho"].unit == u.Msun * littleh**3 / u.Mpc**3
    pos *= 3
    assert file.frames[1].pos.tolist() == [1, 2]


def test_every_kind_of_path(run):
    file, mpc = run(ALL), A / H * u.Mpc
    file.frames[1].pos[0] = 4
    assert quantity(file, "header.box", physical=True) == 10 * mpc
    assert quantity(file.frames[1], "pos[0]", physical=True) == 4 * mpc
    assert (quantity(file, "frames.pos", physical=True) == [[1, 2], [4, 2]] * mpc).all()
    assert (quantity(file.frames, "pos", physical=True, values=[7]) == [7] * mpc).all()
    assert quantity(file, "frames[0].id").value.tolist() == [2**60 + 1, 2]
    assert first(pickle.loads(pickle.dumps(file)), "pos", "Mpc") == A / H


def test_single_precision_does_not_overflow(run):
    assert first(run(ALL | {"mass": "1e10 Msun"}), "mass", "g") == pytest.approx(1.98841e43)


def test_a_run_that_is_not_cosmological_gets_no_factor(run):
    file = run(ALL, on=0, h=0)
    assert (first(file, "pos", "Mpc"), first(file, "vel", "km/s")) == (1, 1)
    assert quantity(file, "frames[0].rho").unit == u.Msun / u.Mpc**3
    found = labels(run(on=0).frames[0])
    assert [found[name] for name in ("pos", "vel", "rho")] == ["kpc", "km/s", "1e10 Msun/kpc^3"]


def test_labels_are_the_files_own(run):
    assert labels(run().frames[0])["rho"] == "1e10 Msun/h / (comoving kpc/h)^3"
    found = labels(run(cm=3.085678e24))
    assert found["header.box"] == "comoving Mpc/h" and found["frames[1].rho"] == "1e10 Msun h^2/Mpc^3 / a^3"
    assert "kpc/h (assumed)" in repr(run().frames[0]) and "assumed" not in repr(run(ALL).frames[0])


def test_the_file_outranks_the_user_who_is_told(run):
    assert first(run(cm=KPC * 1e3), "pos", "Mpc") == pytest.approx(A / H)
    assert first(run(ALL, cm=3.0857e24), "pos", "cm") == pytest.approx(3.0857e24 * A / H)
    with pytest.warns(FormatWarning, match="length is pc/h, not Mpc/h"):
        assert first(run(ALL, cm=KPC / 1e3), "pos", "pc") == pytest.approx(A / H)


def test_the_user_may_give_any_bases_and_the_epoch(run):
    given = {"time": 2 * u.Myr, "length": 3 * u.lyr / littleh, "density": "g cm-3", "a": 0.5, "h": 2}
    file = run(given)
    assert first(file, "vel", "lyr/Myr") == pytest.approx(3 / 2 / 2 * 0.5**0.5)
    assert first(file, "rho", "g/cm3") == pytest.approx(8)
    assert first(run(ALL | {"cosmological": False}), "pos", "Mpc") == 1
    assert first(run({"time": u.h}), "age", "s") == pytest.approx(3600)


def test_a_code_with_no_usual_units(run):
    section = "units: {default: {velocity: sqrt(G * mass / length)}}\n"
    assert labels(run(section=section))["header.box"] == "comoving code length"
    with pytest.raises(
        FormatError, match=r"run: frames\[0\].pos: .*units=\{'length': 'kpc', 'mass': 'Msun'\}"
    ):
        first(run(section=section), "pos", "kpc")
    assert Table(run(section=section).frames[0])["pos"].unit is None
    file = run({"length": "au", "mass": "Msun"}, section=section)
    assert first(file, "vel", "km/s") == pytest.approx(29.7847 * A**0.5, rel=1e-5)


def test_a_missing_h_is_refused_only_where_it_is_needed(run):
    with pytest.raises(FormatError, match="needs h, which the file does not give"):
        first(run(ALL, h=0), "pos", "Mpc")
    assert first(run(ALL, h=0), "mass", "Msun") == 1


def test_free_text_stays_a_label(run):
    file = run(ALL)
    assert (
        first(file, "wind", "m/s") == pytest.approx(1 / 3.6) and labels(run(on=0))["frames[0].wind"] == "km/h"
    )
    for name, problem in (("odd", "only a label, 'as the manual says'"), ("bare", "nothing says")):
        with pytest.raises(FormatError, match=problem):
            first(file, name, "")
    assert labels(run(section=""))["frames[0].mass"] == "mass"


@pytest.mark.parametrize(
    ("units", "problem"),
    [
        ("Mpc", "takes a mapping"),
        ({"lenght": "kpc"}, "Did you mean 'length'"),
        ({"length": "Msun"}, "no unit of length"),
        ({"length": "parsecs"}, "'parsecs' is no unit"),
        ({"length": 3.0}, "names no unit"),
        ({"length": -2 * u.kpc}, "length cannot be"),
        ({"length": [1, 2] * u.kpc}, "length cannot be"),
        ({"h": 0}, "above 0"),
        ({"cosmological": "no"}, "True or False"),
        ({"length": "km", "time": "s", "velocity": "m/s"}, "the others make it km/s"),
    ],
)
def test_bad_units_are_refused_at_opening(run, units, problem):
    with pytest.raises((TypeError, ValueError), match=problem):
        run(units)


def test_what_has_no_quantity(run):
    with pytest.raises(FormatError, match="no value or array"):
        quantity(run(), "header")
    with pytest.raises(TypeError, match="takes an opened file"):
        quantity(run().header, "box")
    with pytest.raises(TypeError, match="not a quantity"):
        quantity(run(), "header.box", values=1 * u.m)


def test_formatkit_open_takes_units_and_a_choice_of_that_name_wins(run, compiled, tmp_path):
    run()
    file = formatkit.open(tmp_path / "run", schema=tmp_path / "schema.yaml", units=ALL)
    assert first(file, "pos", "Mpc") == A / H
    with pytest.raises(TypeError, match="units takes a mapping"):
        formatkit.open(tmp_path / "run", units="Mpc")
    module = compiled("format: c\nframing: fortran\ndialect: {units: [i4, f4]}\nrecords: {x: units}", "c")
    (tmp_path / "c").write_bytes(record(np.ones(1, "f4")))
    assert module.open(tmp_path / "c", units="f4").x == 1
    assert formatkit.open(tmp_path / "c", schema=tmp_path / "c.yaml", units="f4").x == 1


def test_an_epoch_that_has_no_effect_is_told_of(run):
    with pytest.warns(FormatWarning, match="not cosmological, so h in units= has no effect"):
        assert first(run(ALL | {"h": 0.7}, on=0), "pos", "Mpc") == 1


@pytest.mark.parametrize("label", ["km/s / sqrt(a)", "Mpc/h km/s"])
def test_a_label_that_could_be_misread_is_refused(compiled, tmp_path, label):
    (tmp_path / "x").write_bytes(record(np.ones(1)))
    module = compiled(f"format: x\nframing: fortran\nrecords: {{x: {{type: f8, unit: {label}}}}}")
    with pytest.raises(FormatError, match="only a label"):
        quantity(module.open(tmp_path / "x", units={"a": 0.5, "h": 0.7}), "x", physical=True)


def test_units_that_a_fixed_unit_leaves_unused_are_told_of(compiled, tmp_path):
    (tmp_path / "x").write_bytes(record(np.ones(1)))
    module = compiled("format: x\nframing: fortran\nrecords: {x: {type: f8, unit: comoving kpc/h}}")
    with pytest.warns(FormatWarning, match="fixes its unit as comoving kpc/h"):
        assert quantity(module.open(tmp_path / "x", units=ALL), "x").unit == u.kpc / littleh
