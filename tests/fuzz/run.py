"""Fuzzes the readers or the schema loader with atheris. See docs/trust.md.

python tests/fuzz/run.py readers|schemas FOLDER -max_total_time=600

Each new kind of failure is saved in FOLDER/finds, and the run goes on.
"""

import random
import re
import shutil
import sys
import traceback
from pathlib import Path

import atheris

TESTS = Path(__file__).parent.parent
sys.path.insert(0, str(TESTS))

with atheris.instrument_imports(include=["formatkit", "formatkit_formats"]):
    import formatkit.emit.package
    import formatkit.runtime.declarative
    import formatkit.runtime.writing
    from formatkit.tools import registry
    from promises import compile_or_refuse, read_or_refuse

    FORMATS = list(registry.known())

target, folder = sys.argv[1], Path(sys.argv[2])
schemas = [*(TESTS.parent / "schemas").glob("*.yaml"), *(TESTS / "schemas").glob("*.yaml")]
samples = [p for p in (TESTS / "samples").rglob("*") if p.is_file() and p.suffix != ".hdf5"]
lines = [line for path in schemas for line in path.read_text().splitlines()]
words = sorted({word for line in lines for word in re.findall(r"\w+|\S", re.sub("doc:.*", "", line))})
seen = set()


def test_one(raw):
    try:
        if target == "schemas":
            compile_or_refuse(raw, folder / "schema.yaml")
        elif b"\x89HDF" not in raw:  # The HDF5 library is not ours to fuzz.
            ways = [{}, {}, {}, {"salvage": True}, {"format": FORMATS[len(raw) % len(FORMATS)]}]
            read_or_refuse(raw, folder / "copy", **ways[sum(raw) % len(ways)])
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        name = f"{type(error).__name__}-{Path(place.filename).stem}-{place.lineno}"
        if name not in seen:
            seen.add(name)
            (folder / "finds" / name).write_bytes(raw)
            (folder / "finds" / f"{name}.txt").write_text(traceback.format_exc())


def mutate(raw, limit, seed):
    """Random bytes seldom get past the YAML parser or a record marker, so most changes keep the structure."""
    dice = random.Random(seed)
    if dice.random() < 0.25 or len(raw) < 16:
        return atheris.Mutate(raw, limit)
    if target == "readers":
        at = dice.randrange(min(len(raw), dice.choice([64, 400, len(raw)])) // 4) * 4
        old = int.from_bytes(raw[at : at + 4], "little")
        new = dice.choice([0, 1, 2, old + 1, old - 1, old * 2, -old, -1, 1 << 31, 0x7FC00001, 0x7F800001])
        return raw[:at] + (new % (1 << 32)).to_bytes(4, "little") + raw[at + 4 :]
    text = raw.decode(errors="replace").split("\n")
    at, action = dice.randrange(len(text)), dice.random()
    if action < 0.15:
        del text[at]
    elif action < 0.4:
        text.insert(at, re.match(" *", text[at])[0] + dice.choice(lines).strip())
    elif tokens := list(re.finditer(r"\w+|[-+*/<>=]+", re.sub("doc:.*", "", text[at]))):
        token = dice.choice(tokens)
        text[at] = text[at][: token.start()] + dice.choice(words) + text[at][token.end() :]
    return "\n".join(text).encode()[:limit]


for name in ("corpus", "finds"):
    (folder / name).mkdir(parents=True, exist_ok=True)
for number, path in enumerate(schemas if target == "schemas" else samples):
    shutil.copyfile(path, folder / "corpus" / f"seed{number}")
formatkit.set_threads(1)
flags = ["-max_len=20000", "-timeout=20", "-malloc_limit_mb=256", f"-artifact_prefix={folder}/finds/"]
atheris.Setup([sys.argv[0], str(folder / "corpus"), *flags, *sys.argv[3:]], test_one, custom_mutator=mutate)
atheris.Fuzz()
