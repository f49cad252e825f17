"""What a replaced file keeps, what a signal leaves, and what a reader makes of a file that is replaced."""

import ctypes
import errno
import os
import pickle
import shutil
import signal
import subprocess
import sys
import time

import pytest

import formatkit
from formatkit.runtime.storage import cgroups, space
from formatkit.runtime.storage.replace import may_replace, replace_files
from formatkit.runtime.storage.sources import PathSource

pytestmark = pytest.mark.skipif(
    sys.platform != "linux", reason="needs Linux's owners, signals and attributes"
)
as_root = pytest.mark.skipif(sys.platform != "linux" or os.getuid(), reason="only root can give files away")


def put(path, content=b"new"):
    replace_files({str(path): lambda descriptor, _: os.write(descriptor, content)})


@pytest.fixture
def old(tmp_path):
    (tmp_path / "old").write_bytes(b"old")
    return tmp_path / "old"


@as_root
def test_owner_group_and_mode_are_kept(old):
    os.chown(old, 1234, 5678)
    old.chmod(0o2750)
    put(old)
    assert (old.stat().st_uid, old.stat().st_gid, old.stat().st_mode & 0o7777) == (1234, 5678, 0o2750)


@as_root
def test_a_group_that_cannot_be_kept_is_named_and_its_rights_do_not_pass_on(old, monkeypatch):
    def refuse(*_):
        raise PermissionError

    os.chown(old, -1, 5678)
    old.chmod(0o664)
    monkeypatch.setattr(os, "chown", refuse)
    with pytest.warns(formatkit.FormatWarning, match="5678"):
        put(old)
    assert old.stat().st_mode & 0o777 == 0o644


def test_extended_attributes_are_kept(old):
    try:
        os.setxattr(old, "user.run", b"L100")
    except OSError:
        pytest.skip("this file system has no extended attributes")
    put(old)
    assert os.getxattr(old, "user.run") == b"L100"


def test_a_private_file_is_private_while_it_is_written(old):
    old.chmod(0o600)
    modes = []
    replace_files({str(old): lambda descriptor, _: modes.append(os.fstat(descriptor).st_mode & 0o777)})
    assert modes == [0o600]


def test_files_stay_where_replacing_is_forbidden(old):
    token = may_replace.set(False)
    try:
        with pytest.raises(FileExistsError):
            put(old)
        replace_files({f"{old}2": lambda *_: None}, [str(old)])
    finally:
        may_replace.reset(token)
    assert old.read_bytes() == b"old"


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_ends_the_process_and_leaves_no_litter(old, name):
    program = f"""
import signal, sys
from formatkit.runtime.storage.replace import replace_files
signal.signal(number := signal.{name}, signal.SIG_DFL)
try:
    replace_files({{sys.argv[1]: lambda *_: 0, sys.argv[1] + '2': lambda *_: signal.raise_signal(number)}})
finally:
    print('went on')
"""
    done = subprocess.run([sys.executable, "-c", program, old], capture_output=True, check=False)
    assert (done.returncode, done.stdout, done.stderr) == (-getattr(signal, name), b"", b"")
    assert [(path, path.read_bytes()) for path in old.parent.iterdir()] == [(old, b"old")]


def test_a_programs_own_handler_is_left_alone(old):
    heard = []
    before = signal.signal(signal.SIGTERM, lambda *_: heard.append(1))
    try:
        replace_files({str(old): lambda *_: signal.raise_signal(signal.SIGTERM)})
    finally:
        signal.signal(signal.SIGTERM, before)
    put(old)
    assert heard == [1]
    assert signal.getsignal(signal.SIGTERM) == before


def test_a_tilde_is_home_unless_a_folder_has_that_name(tmp_path, monkeypatch):
    (tmp_path / "home").mkdir()
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    put("~/a", b"home")
    assert PathSource("~/a").peek(0, 4) == (tmp_path / "home/a").read_bytes() == b"home"
    (tmp_path / "~").mkdir()
    put("~/a", b"here")
    assert PathSource("~/a").peek(0, 4) == (tmp_path / "~/a").read_bytes() == b"here"


def _swap(path, how):
    """Other bytes of the same size and time."""
    twin = path.with_name("twin")
    twin.write_bytes(b"new")
    shutil.copystat(path, twin)
    time.sleep(0.02)  # A tick of the file system's clock.
    if how == "renamed over":
        twin.replace(path)
        return
    if how == "removed and copied":
        path.unlink()
    shutil.copy2(twin, path)


@pytest.mark.parametrize("how", ["renamed over", "removed and copied", "copied over"])
def test_a_twin_is_never_read(old, how):
    held, released = PathSource(old), PathSource(old)
    released.release()
    shipped = pickle.dumps(held)
    _swap(old, how)
    for source in (released, pickle.loads(shipped), *[held] * (how == "copied over")):
        with pytest.raises(formatkit.FormatError, match="changed or replaced"):
            source.peek(0, 3)
    with pytest.raises(formatkit.FormatError, match="changed or replaced"):
        held.verify()
    assert how == "copied over" or held.peek(0, 3) == b"old"


def test_chmod_links_and_renaming_change_nothing(old):
    held, released = PathSource(old), PathSource(old)
    released.release()
    buffer = memoryview(bytearray(3))
    for change in (lambda: old.chmod(0o400), lambda: os.link(old, f"{old}2")):
        time.sleep(0.02)
        change()
        held.read_into(buffer, 0)
        released.read_into(buffer, 0)
    old.rename(f"{old}3")
    assert held.peek(0, 3) == buffer == b"old"


def test_space_is_claimed_without_writing(old, monkeypatch):
    def failing(number):
        return lambda: lambda *_: ctypes.set_errno(number) * 0 - 1

    monkeypatch.delattr(os, "posix_fallocate")
    with old.open("r+b") as file:
        monkeypatch.setattr(space, "_fallocate", failing(errno.EOPNOTSUPP))
        space.reserve(file.fileno(), 1 << 22)
        monkeypatch.setattr(space, "_fallocate", failing(errno.ENOSPC))
        with pytest.raises(OSError, match="No space"):
            space.reserve(file.fileno(), 1 << 22)
    assert old.read_bytes() == b"old"


V1, V2 = "cgroup cgroup rw,cpu,cpuacct", "cgroup2 cgroup2 rw"
PERIODS = {"cpu.cfs_period_us": "100000", "job/cpu.cfs_period_us": "100000"}


@pytest.mark.parametrize(
    ("groups", "root", "system", "files", "cores"),
    [
        ("0::/job/step", "/", V2, {"job/step/cpu.max": "250000 100000"}, 3),
        ("0::/job/step", "/", V2, {"job/step/cpu.max": "max 100000", "job/cpu.max": "200000 100000"}, 2),
        ("0::/job/step", "/", V2, {"job/step/cpu.max": "800000 100000", "cpu.max": "5000 100000"}, 1),
        ("0::/job", "/", V2, {"other/cpu.max": "100000 100000"}, None),
        ("0::/", "/", V2, {"cpu.max": "400000 100000"}, 4),
        ("2:cpuset:/\n1:cpu,cpuacct:/job/step", "/", V1, {"job/cpu.cfs_quota_us": "300000", **PERIODS}, 3),
        ("1:cpu,cpuacct:/box/job", "/box", V1, {"job/cpu.cfs_quota_us": "200000", **PERIODS}, 2),
        ("1:cpu,cpuacct:/", "/", V1, {"cpu.cfs_quota_us": "-1", **PERIODS}, None),
    ],
)
def test_the_cpu_limit_is_the_tightest_above_the_process(tmp_path, groups, root, system, files, cores):
    mounts = f"9 1 8:1 / / rw - ext4 /dev/sda rw\n30 9 0:26 {root} {tmp_path}/fs rw shared:4 - {system}\n"
    for name, text in {
        "cgroup": groups,
        "mountinfo": mounts,
        **{f"fs/{k}": v for k, v in files.items()},
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert cgroups.cpu_limit(str(tmp_path), str(tmp_path / "elsewhere")) == cores
    if system == V2:
        (tmp_path / "mountinfo").unlink()
        assert cgroups.cpu_limit(str(tmp_path), str(tmp_path / "fs")) == cores
