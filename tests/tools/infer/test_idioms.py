"""Idioms of real codes. A draft from one run of gfortran's program must read another."""

import shutil
import subprocess

import numpy as np
import pytest

from support import i4, record

pytest.importorskip("fparser", reason="fparser is not installed")
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not shutil.which("gfortran"), reason="gfortran is not installed"),
]

PROGRAM = """
#:set KINDS = [1, &
    & 2]
{before}
program p
  {declarations}
  integer :: n, i
  real :: x(99) = [(i + 0.25, i = 1, 99)]
  character(20) :: name
  read (*, *) name, n
  {body}
end
"""
STREAM = "open (10, file=name, access='stream')\n"
RECORDS = "open (10, file=name, form='unformatted')\n"
OPENER = """
module io
  type file
    integer :: unit
  end type
contains
  subroutine start(f, name, form)
    type(file) f
    character(*) name, form
    open (newunit=f%unit, file=name, form=form, access='stream')
  end subroutine
end module"""
MANAGER = """
module grids
  type grid
    integer nx, ny
    real, pointer :: dx(:), top(:, :)
  end type
  interface grab
    module procedure grab1, grab2
  end interface
contains
  subroutine grab1(a, n)
    real, pointer :: a(:)
    allocate (a(n)); a = 1.5
  end subroutine
  subroutine grab2(a, n, k)
    real, pointer :: a(:, :)
    allocate (a(n, k)); a = 2.5
  end subroutine
  subroutine copy(t, u)
    type(grid) t, u
    allocate (t%dx(size(u%dx)))
  end subroutine
  subroutine setup(t)
    type(grid) t
    call grab(t%dx, t%nx); call grab(t%top, t%nx, t%ny + 1)
  end subroutine
end module"""
IDIOMS = {
    "a block with names of its own": (
        ["w: f8[2, n]", "w_2: i2[n]"],
        "",
        RECORDS + "write (10) n\nblock\nreal(8) w(n, 2)\nw = 1.1\nwrite (10) w\nend block\n"
        "block\ninteger(2) w(n)\nw = 3\nwrite (10) w\nend block",
        "",
    ),
    "a unit that each branch opens": (
        ["n: i4", "x: f4[n]"],
        "use io\ntype(file) f",
        "if (name == 'text') then\ncall start(f, name, 'formatted')\nelse\n"
        "call start(f, name, 'unformatted')\nwrite (f%unit) 8\nend if\nwrite (f%unit) n, x(:n)",
        OPENER,
    ),
    "one item of each component": (
        ["pos: f8[n]"],
        "type body\nreal(8) :: pos(3) = 1.1\nend type\ntype(body) b(9)",
        STREAM + "write (10) n\nwrite (10) b(:n)%pos(2)",
        "",
    ),
    "a size from a function": (
        ["x: f4[n * (n + 1) // 2]"],
        "",
        STREAM + "write (10) n, x(:pairs(n)), x(:n)\ncontains\n"
        "integer function pairs(k)\npairs = k * (k + 1) / 2\nend function",
        "",
    ),
    "a memory manager": (
        ["top: f4[ny + 1, nx]"],
        "use grids\ntype(grid) g",
        STREAM
        + "g%nx = n; g%ny = n + 2; call setup(g)\nwrite (10) g%nx, g%ny\nwrite (10) g%top\nwrite (10) g%dx",
        MANAGER,
    ),
    "a count that is filled in last": (
        ["n: i4", "x: f4[n]"],
        "",
        STREAM + "write (10) 0\nwrite (10) x(:n)\nwrite (10, pos=1) n",
        "",
    ),
    "a shape from another array": (
        ["z: f4[3, n]", "x: f4[2, n]"],
        "real, allocatable :: y(:, :), z(:, :)\nenum, bind(c)\nenumerator :: one = 1, two, three\nend enum",
        STREAM + "allocate (y(n, three)); allocate (z, mold=y); z = 1.1\n"
        "write (10) n, z, matmul(reshape(x, [n, 3]), z(:3, :2))",
        "",
    ),
    "a gap": (["padding: u1[60]"], "", STREAM + "write (10) n\nwrite (10, pos=65) x(:n)", ""),
    "a first record that is written last": (
        ["n: i4", "padding: u1[8]", "x: f4[3]"],
        "",
        "open (10, file=name, access='direct', recl=12)\nwrite (10, rec=2) x(:3)\nwrite (10, rec=1) n",
        "",
    ),
    "a record length that is inquired": (
        ["padding: u1[max(0, 4 * n - 4)]"],
        "",
        "inquire (iolength=l) x(:n)\nopen (10, file=name, access='direct', recl=l)\nwrite (10, rec=1) n\n"
        "write (10, rec=2) x(:n)",
        "",
    ),
    "a flag for an array": (
        ["has_y: l4", 'y: {type: "f4[n]", if: has_y}'],
        "real, allocatable :: y(:)",
        STREAM + "if (n > 5) allocate (y(n), source=x(:n))\nwrite (10) n, allocated(y)\n"
        "if (allocated(y)) write (10) y(:n)",
        "",
    ),
}


@pytest.mark.parametrize("idiom", IDIOMS)
def test_a_draft_reads_another_run(idiom, cli, compiled, tmp_path):
    entries, declarations, body, before = IDIOMS[idiom]
    source = PROGRAM.format(before=before, declarations=declarations, body=body)
    (tmp_path / "w.f90").write_text(source)
    (tmp_path / "plain.f90").write_text(source.partition("2]")[2])  # As fypp leaves it.
    subprocess.run(["gfortran", "-w", "plain.f90", "-o", "writer"], cwd=tmp_path, check=True)
    for n in (5, 7):
        subprocess.run(["./writer"], input=f"run{n} {n}", text=True, cwd=tmp_path, check=True)
    draft = cli("infer", tmp_path / "run5", "--source", tmp_path / "w.f90").stdout
    assert [entry for entry in entries if entry not in draft] == [], draft
    module = compiled(draft)
    module.write(tmp_path / "copy", module.read(tmp_path / "run7"))
    assert (tmp_path / "copy").read_bytes() == (tmp_path / "run7").read_bytes()


@pytest.mark.parametrize(
    "statements",
    [
        "read (1, pos=k) n\nread (1) x",
        "do i = 1, m\nwrite (1) n\ndo j = 1, k\nwrite (1) n, y(:j), n\nend do\nend do",
    ],
    ids=["after a seek", "beside a guess"],
)
def test_a_stream_that_nothing_bears_out_is_no_fit(statements, cli, tmp_path):
    (tmp_path / "w.f90").write_text(f"real x(l), y(9)\nopen (1, access='stream')\n{statements}\nend")
    (tmp_path / "sample").write_bytes(np.linspace(1, 2, 1009, dtype="f4").tobytes())
    assert "nearest fit" in cli("infer", tmp_path / "sample", "--source", tmp_path / "w.f90", status=1).stderr


def test_statement_functions_and_hollerith_constants(cli, tmp_path):
    (tmp_path / "w.f90").write_text(
        "real w(99)\nnp(k) = k * (k + 1) / 2\nwrite (1) n, 4HABCD\nwrite (1) w(:np(n))\nend"
    )
    (tmp_path / "sample").write_bytes(record(i4(2).tobytes() + b"ABCD") + record(np.ones(3, "f4")))
    draft = cli("infer", tmp_path / "sample", "--source", tmp_path / "w.f90").stdout
    assert "text: char[4]" in draft and "w: f4[header.n * (header.n + 1) // 2]" in draft


def test_modules_beside_the_writer_are_found_unless_two_files_have_one(cli, tmp_path):
    (tmp_path / "w.f90").write_text("use mesh\nwrite (1) x\nend")
    (tmp_path / "mesh.f90").write_text("module mesh\nuse kinds\ninteger(wide) x(2)\nend module")
    (tmp_path / "kinds.F90").write_text(
        "MODULE Kinds ! widths\r\ninteger, parameter :: wide = 2\r\nend module"
    )
    (tmp_path / "sample").write_bytes(record(i4(7)))
    result = cli("infer", tmp_path / "sample", "--source", tmp_path / "w.f90")
    assert "x: i2[2]" in result.stdout and "beside the source: mesh.f90, kinds.F90" in result.stderr
    shutil.copy(tmp_path / "mesh.f90", tmp_path / "mesh_old.f90")
    assert "the module mesh" in cli("infer", tmp_path / "sample", "--source", tmp_path / "w.f90").stderr
