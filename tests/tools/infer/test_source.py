"""A draft from a writer's source and one sample must read, with the right names, what another run wrote."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from support import i4, record

pytest.importorskip("fparser", reason="fparser is not installed")

WRITERS = Path(__file__).with_name("writers")
BUILDS = {
    "modern": ["modern.f90"],
    "legacy": ["legacy.f"],
    "built": ["built.F90"],
    "wide": ["-DWIDE", "-DPOTENTIAL", "built.F90"],
    "real8": ["-fdefault-real-8", "-fdefault-integer-8", "built.F90"],
    "stream": ["stream.f90", "stream_main.f90"],
}


@pytest.fixture
def drafted(cli, compiled):
    def run(samples, source, unseen):
        result = cli("infer", *(WRITERS / each for each in samples.split()), "--source", WRITERS / source)
        return compiled(result.stdout).read(WRITERS / unseen), result

    return run


@pytest.fixture
def infer(cli, tmp_path):
    """Drafts from the text of a source, and the bytes of samples."""

    def run(source, *samples, name="w.f90", status=0, options=()):
        (tmp_path / name).write_bytes(source if isinstance(source, bytes) else source.encode())
        paths = [tmp_path / f"sample{k}" for k in range(len(samples))]
        for path, raw in zip(paths, samples, strict=True):
            path.write_bytes(raw)
        return cli("infer", *paths, "--source", tmp_path / name, *options, status=status)

    return run


def code(result):
    """The entries of a draft, without comments."""
    lines = (line.partition(" #")[0].strip() for line in result.stdout.partition("\n\n")[2].splitlines())
    return [line for line in lines if line][1:]


def f4(*values):
    return np.array(values, "f4")


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("gfortran"), reason="gfortran is not installed")
@pytest.mark.parametrize("name", BUILDS)
def test_the_samples_are_what_gfortran_writes(name, tmp_path):
    arguments = [each if each.startswith("-") else WRITERS / each for each in BUILDS[name]]
    subprocess.run(["gfortran", "-w", *arguments, "-o", "writer"], cwd=tmp_path, check=True)
    samples = sorted(WRITERS.glob(f"{name}_*.dat"))
    assert samples
    for sample in samples:
        subprocess.run(["./writer", sample.name, sample.stem[-1]], cwd=tmp_path, check=True)
        assert (tmp_path / sample.name).read_bytes() == sample.read_bytes()


def test_modules_types_and_helpers(drafted):
    data, result = drafted("modern_4.dat", "modern.f90", "modern_5.dat")
    header = data.header
    assert (header.nstar, header.nlevel, header.has_ages, header.phase) == (11, 4, False, 1.5 - 2j)
    assert data.stars.x[10].tolist() == [11, 22, 33]
    assert (data.stars.id[0], data.stars.age[3], data.age) == (10**10 + 1, 1.0, None)
    assert np.array_equal(data.rho, 0.5 * np.arange(1, 43).reshape(7, 6))
    assert np.array_equal(data.energy, 1 / np.arange(1, 16))
    assert data.links_record.links[4].tolist() == [9, 10]
    assert [each.level for each in data.levels] == [1, 2, None, 4]
    assert data.levels[3].i.tolist() == [4, 8, 12, 16, 20]
    assert data.levels[1].i_items.i_2[9] == 5.0
    assert "nlevel: {type: i4, doc: How many levels}" in result.stdout
    assert r'doc: "In years: \"old\" # or young"' in result.stdout
    assert "guess" not in result.stdout
    assert "warning" not in result.stderr


def check_legacy(data):
    header = data.header
    assert (header.title, header.nb, header.iflag, header.lambda_) == ("TWO WORDS", 5, 1, 0.75)
    assert (header.class_.tolist(), header.class_.dtype, data.format_) == ([7, 8, 9], "i2", 2.5)
    assert data.per_m[4].q.shape == (6, 10)
    assert (data.per_m[4].q[5, 9], data.per_m[4].q_2) == (612.5, 103.5)
    assert data.k_time.time.tolist() == [0.5 * k for k in range(1, 13)]


def test_fixed_form_common_and_jumps(drafted):
    check_legacy(drafted("legacy_4.dat", "legacy.f", "legacy_5.dat")[0])


def numbered(text):
    return "".join(f"{line:72}LEG{10 * k:05}\n" for k, line in enumerate(text.splitlines(), 1))


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode() + b"\x1a",
        lambda text: text.replace("C ", "C Größe ", 1).encode("latin-1"),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.lower().replace("two words", "TWO WORDS").encode(),
        lambda text: numbered(text).encode(),
        lambda text: re.sub(
            r"(?m)^ {5}[&1]", "\t1", re.sub(r"(?m)^ {0,3}(\d*) {1,6}(?=[A-Z ])(?<=.{6})", r"\1\t", text)
        ).encode(),
        lambda text: text.replace("WRITE (LUN) FORMAT", "WR ITE(L UN)" + " " * 60 + "FORMAT").encode(),
        lambda text: text.replace(
            "      K = 0", "      TYPE *, K ]]\n      K = 0 @\n      ENCODE (1, 2"
        ).encode(),
    ],
    ids=["crlf", "cr", "latin1", "bom", "utf16", "lower", "numbered", "tabs", "long", "rejected"],
)
def test_sources_as_people_have_them(infer, compiled, tmp_path, saved):
    (tmp_path / "legacy.inc").write_bytes(saved((WRITERS / "legacy.inc").read_text()))
    source, sample = saved((WRITERS / "legacy.f").read_text()), (WRITERS / "legacy_4.dat").read_bytes()
    check_legacy(compiled(infer(source, sample, name="LEGACY.FOR").stdout).read(WRITERS / "legacy_5.dat"))


def test_a_missing_include_is_named_and_its_variables_are_guessed(infer, compiled):
    result = infer((WRITERS / "legacy.f").read_text(), (WRITERS / "legacy_5.dat").read_bytes(), name="l.f")
    assert "--source also had legacy.inc (l.f:4)" in result.stderr
    assert "guess: no declaration of q (l.f:36) was found" in result.stdout
    assert compiled(result.stdout).read(WRITERS / "legacy_4.dat").per_m[3].q[4, 7] == 510


def test_sizes_that_are_never_written_come_from_the_record(drafted):
    data, result = drafted("built_4.dat", "built.F90", "built_5.dat")
    assert (data.header.time, data.mass[9]) == (3.5, 15)
    assert (data.a_b.hidden, data.a_b.b[19], len(data.a)) == (20, -5, 19)
    assert "left out: potential (built.F90:36); defined(POTENTIAL) (built.F90:35) is false" in result.stdout


def test_what_samples_differ_in_becomes_a_dialect(drafted):
    data, result = drafted("built_4.dat wide_6.dat", "built.F90", "wide_6.dat")
    assert (data.mass.dtype, data.potential[5]) == ("f8", -9)
    assert "wp: [f4, f8]" in result.stdout
    assert "with_potential: [false, true]" in result.stdout


def test_the_samples_settle_the_default_kinds(drafted):
    data, result = drafted("real8_4.dat", "built.F90", "real8_4.dat")
    assert (data.header.n, data.header.time, data.mass[7]) == (4, 3.5, 12)
    assert "the default real (built.F90:26) has 8 bytes" in result.stdout


def test_a_stream_from_routines_without_their_caller(drafted):
    data, result = drafted("stream_4.dat", "stream.f90", "stream_5.dat")
    assert "framing: none\nbyte_order: big" in result.stdout
    assert (data.tag, data.width, data.height, len(data.frames)) == ("MOV1", 5, 8, 6)
    assert data.frames[5].pixels[7, 4] == 43


SIMPLE = "subroutine s(n, x)\nreal x(n)\nwrite (1) n\nwrite (1) x\nwrite (1) 2 * x\nend"
SAMPLE = record(i4(3)) + record(f4(1, 2, 3)) * 2


@pytest.mark.parametrize(
    ("sample", "place", "fault"),
    [
        (SAMPLE[:-20], "w.f90:5: the file ends", "x_2 at byte 32"),
        (SAMPLE[:-6], "w.f90:5: the file ends", "x_2 at byte 32"),
        (
            SAMPLE + record(i4(1, 2)),
            "w.f90:5: the file goes on",
            "the record at byte 56 comes after the last entry",
        ),
        (SAMPLE[:-20] + record(f4(1, 2, 3, 4, 5)), "w.f90:5: its items have 12 bytes", "x_2 at byte 32"),
    ],
    ids=["short", "cut", "long", "other"],
)
def test_a_draft_that_stops_says_where(infer, sample, place, fault):
    result = infer(SIMPLE, sample, status=1)
    assert code(result) == ["n: i4", "x: f4[n]", "x_2: f4[n]"]
    assert place in result.stdout
    assert place in result.stderr
    assert fault in result.stderr


def test_a_helper_that_fits_anything_does_not_hide_a_failure(infer):
    helper = "subroutine put(u, a)\ninteger u\nreal a(:)\nwrite (u) a\nend\n"
    assert "drafted from s " in infer(helper + SIMPLE, SAMPLE + record(i4(1, 2)), status=1).stderr


def test_a_reader_serves_too_and_may_skip(infer):
    source = (
        "real, allocatable :: x(:)\nread (*, *) k\nread (2) n\nallocate (x(n))\nread (2)\nread (2) x\nend"
    )
    assert code(infer(source, SAMPLE)) == ["n: i4", "unread: u1[*]", "x: f4[n]"]


def test_routines_that_fit_alike_are_named(infer):
    source = SIMPLE + "\n" + SIMPLE.replace("s(n, x)", "t(n, v)").replace(" x", " v")
    assert "also fit t (w.f90:9); --routine chooses" in infer(source, SAMPLE).stderr
    assert code(infer(source, SAMPLE, options=["--routine", "T"]))[1] == "v: f4[n]"
    assert (
        "Those that do are: s, t." in infer(source, SAMPLE, options=["--routine", "other"], status=1).stderr
    )


def test_the_unit_and_the_file_that_fit_are_chosen(infer):
    source = """
        do k = 1, files
          open (1, file='a', form='unformatted'); open (2, file='b', form='unformatted')
          write (1) m, t; write (2) n
          write (2) (x(i), i = 1, n); write (1) t; write (2) (y(i), i = 1, n)
          open (2, file='c', form='unformatted'); write (2) t
        end do
        end"""
    assert code(infer(source, SAMPLE)) == ["n: i4", "x: f4[n]", "y: f4[n]"]


def test_branches_that_fit_alike_are_named(infer):
    source = "logical hot\nwrite (1) n\nif (hot) then\nwrite (1) t\nelse\nwrite (1) p\nend if\nend"
    result = infer(source, record(i4(3)) + record(f4(1.5)))
    assert "also fit p in place of t, if hot (w.f90:3) is the other way" in result.stderr


def test_a_parameter_that_the_sample_contradicts_is_reported(infer):
    result = infer(
        "parameter (m = 100)\nreal x(m)\nwrite (1) k\nwrite (1) x\nend", record(i4(1)) + record(f4(1, 2, 3))
    )
    assert code(result) == ["k: i4", "x: f4[*]"]
    assert "m (w.f90:1) is 100 in the source, which the samples do not bear out" in result.stderr


def test_mpi_and_missing_modules(infer):
    source = """
        subroutine dump
          use mpi
          use particles
          implicit none
          integer :: total, ierr
          total = np
          call mpi_allreduce(np, total, 1, mpi_integer, mpi_sum, mpi_comm_world, ierr)
          if (rank /= 0) return
          write (9) np, total, time
          write (9) pos(1:3, 1:np)
          write (9) mass
        end subroutine"""
    values = np.linspace(0.3, 7.7, 28)
    result = infer(
        source, record(i4(7, 21), values[:1]) + record(values[:21].astype("f4")) + record(values[21:])
    )
    assert code(result)[2:] == [
        "np: i4",
        "total: i4",
        "time: f8",
        "pos: f4[header.np, 3]",
        "mass: f8[header.np]",
    ]
    assert "the module particles (w.f90:4)" in result.stderr


def test_an_if_that_the_preprocessor_cuts_through(infer):
    source = "#ifdef MPI\nif (rank == 0) then\n#else\nif (.true.) then\n#endif\n" + SIMPLE.split("\n", 2)[2]
    assert code(infer("real x(3)\n" + source + " if\nend", SAMPLE)) == ["n: i4", "x: f4[3]", "x_2: f4[3]"]


def test_names_and_comments_stay_harmless(infer, compiled):
    names = ["read", "list", "true", "in", "a$b", "a_b", "x_", "x", "dialect", "n" * 63, "header", "none"]
    declarations = "".join(f"integer {name} ! \x1b[2J '''\"\"\" {{}} \\ : #\n" for name in names)
    result = infer(
        declarations + "".join(f"write (1) {name}\n" for name in names) + "end", record(i4(5)) * len(names)
    )
    assert "\x1b" not in result.output
    assert [line.partition(":")[0] for line in code(result) if not line.startswith(("type", "doc"))][:6] == [
        *("read_", "list_", "true_", "in_", "a_b", "a_b_2")
    ]


def test_samples_may_follow_several_sources(cli):
    result = cli(
        "infer", "--source", WRITERS / "stream.f90", WRITERS / "stream_main.f90", WRITERS / "stream_4.dat"
    )
    assert "drafted from main" in result.stderr


@pytest.mark.parametrize(
    ("source", "message"),
    [("print *, 1\nwrite (6, *) x\nend", "no unformatted WRITE"), (b"\0\1\2", "no unformatted")],
)
def test_a_source_without_a_writer(infer, source, message):
    assert message in infer(source, SAMPLE, status=1).stderr


def test_a_missing_source_and_a_missing_fparser(cli, infer, monkeypatch):
    assert (
        "nothing.f90: No such file"
        in cli("infer", WRITERS / "built_4.dat", "--source", "nothing.f90", status=1).stderr
    )
    for name in [
        name for name in sys.modules if name.startswith(("fparser.", "formatkit.tools.infer.fortran"))
    ]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "fparser", None)
    assert "pip install fparser" in infer(SIMPLE, SAMPLE, status=1).stderr


def test_shapes_and_sizes_that_other_routines_set(infer):
    source = """
        module mesh
          integer :: nx, ny, cells
          real, allocatable :: rho(:), flux(:, :)
        contains
          subroutine reserve(array, length)
            real, allocatable :: array(:)
            allocate (array(length))
          end subroutine
          subroutine start
            cells = nx * ny
            allocate (flux(0:nx, ny))
          end subroutine
          subroutine dump
            real, allocatable :: edge(:)
            call reserve(edge, nx + ny)
            write (1) nx; write (1) ny
            write (1) rho(:cells); write (1) flux; write (1) edge
          end subroutine
        end module"""
    result = infer(source, record(i4(2)) * 2 + b"".join(record(f4(*range(1, n + 1))) for n in (4, 6, 4)))
    assert code(result)[2:] == ["rho: f4[nx * ny]", "flux: f4[ny, nx + 1]", "edge: f4[nx + ny]"]


def test_undeclared_text_and_kinds(infer):
    source = "use labels\nimplicit none\ninteger(i2b) k(2)\nwrite (1) label(1:10)\nwrite (1) k\nend"
    assert code(infer(source, record(b"a long tag") + record(i4(7)))) == ["label: char[10]", "k: i2[2]"]


def test_a_routine_that_is_called_for_each_frame(infer):
    source = "subroutine s(first, n, x)\nlogical first\nreal x(n)\nif (first) write (1) n\nwrite (1) x\nend"
    assert code(infer(source, SAMPLE + record(f4(4, 5, 6)))) == [
        "n: i4",
        'x: {type: "f4[n]", repeat: to_end}',
    ]


def test_sizes_that_no_sample_shows_are_marked(infer, compiled):
    source = "real a(j), b(k)\nwrite (1) n\nif (n > 5) write (1) a, b\nend"
    result = infer(source, record(i4(3)))
    assert "check: no sample shows j (w.f90:3)" in result.stdout
    assert "check: j is taken to be always 1" in result.stdout


def test_a_buffer_is_named_after_what_fills_it(infer):
    source = "real buf(n)\nwrite (1) n\nbuf = rho(1:n)\nwrite (1) buf\nbuf = real(gas%t)\nwrite (1) buf\nend"
    assert code(infer(source, SAMPLE)) == ["n: i4", "rho: f4[n]", "t: f4[n]"]


def test_a_fit_that_rests_on_guesses_says_so(infer):
    source = "real a(j), b(k)\nwrite (1) n\nwrite (1) a\nwrite (1) b\nend"
    assert "2 of its 3 statements fit only by a guess" in infer(source, SAMPLE).stderr


def test_direct_access_is_padded(infer):
    source = "real a(3)\nopen (1, access='direct', recl=12)\nwrite (1, rec=1) n\nwrite (1, rec=2) a\nend"
    result = infer(source, i4(7, 0, 0).tobytes() + f4(1, 2, 3).tobytes())
    assert code(result) == ["n: i4", "padding: u1[8]", "a: f4[3]"]
    assert "seeks" not in result.stderr
    unsure = infer(source.replace("rec=2", "rec=k"), i4(7, 0, 0).tobytes() + f4(1, 2, 3).tobytes())
    assert "w.f90:4 seeks" in unsure.stderr


def test_a_stream_that_fits_both_byte_orders_is_held_to_one(infer, compiled, tmp_path):
    source = "real a(3)\nopen (1, access='stream')\nwrite (1) n, a\nend"
    result = infer(source, i4(7).byteswap().tobytes() + f4(1.1, 2, 3).byteswap().tobytes())
    assert "byte_order: [big]" in result.stdout
    assert compiled(result.stdout).read(tmp_path / "sample0").n == 7


def test_expressions_have_their_own_types(infer):
    source = "complex z; character(9) s; write (1) len_trim(s); write (1) trim(s)\n"
    source += "write (1) abs(z); write (1) 5d-1 * k; end"
    result = infer(source, record(i4(2)) + record(b"ab") + record(f4(2)) + record(np.array([1.5])))
    assert code(result) == ["len_s: i4", "s: char[len_s]", "z: f4", "k: f8"]
    assert "written as 5d-1*k" in result.stdout


def test_an_item_that_fparser_rejects_is_guessed(infer):
    result = infer("write (1) n\nwrite (1) x(1:n) ? 2\nwrite (1) (y(i), i = 1, n)\nend", SAMPLE)
    assert code(result) == ["n: i4", "x: f4[n]", "y: f4[n]"]
    assert "guess: no declaration of x (w.f90:2)" in result.stdout


def test_one_number_over_and_over_is_no_fit(infer):
    source = "subroutine s(n)\nwrite (1) n\nend"
    assert "the file goes on" in infer(source, i4(7, 1, 2, 3, 9, 4).tobytes(), status=1).stderr
