"""Scores `formatkit infer` on a folder of files whose formats are known, with the schemas hidden from it.

python benchmarks/infer_score.py FOLDER

Without a folder, it scores the drafts of random layouts without markers, by how sure they say they are.
"""

from __future__ import annotations

import sys
import tempfile
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np
from numpy.typing import NDArray

import formatkit
from formatkit.runtime import BlockFile, File
from formatkit.runtime.arrays.elements import element
from formatkit.runtime.arrays.extents import Extent
from formatkit.runtime.blocks.parts import Part
from formatkit.runtime.files.views import opened_of
from formatkit.runtime.records.opened import RecordPart
from formatkit.tools.infer import from_bytes, samples
from formatkit.tools.infer.records import draft


def extents(file: File) -> Iterator[Extent]:
    """Every run of values that the reader knows, leaving out padding."""
    part = opened_of(file).parts[0]
    assert isinstance(part, Part | RecordPart)
    regions = part.regions
    for _, span, position, _, type, shape, strides in regions:
        if isinstance(type, str):
            yield Extent(span, position, element(type, "<"), shape, strides)
            continue
        fields = type.packing(file.dialect).columns(span, position, shape, strides)
        yield from (column for name, column in fields.items() if name != "_padding")
    for columns in part.columns.values() if isinstance(part, Part) else ():
        yield from (column for column in columns.values() if isinstance(column, Extent))


def types_by_byte(file: File, size: int) -> NDArray[Any]:
    """The type of each byte. Bytes cannot tell signed from unsigned, or a logical from an integer."""
    types = np.zeros(size, "S4")
    for each in extents(file):
        places = np.arange(each.element.size) + each.position
        for length, stride in zip(each.shape, each.strides, strict=True):
            places = (np.arange(length)[:, None] * stride + places).ravel()
        piece = np.searchsorted(each.span.starts, places, "right") - 1
        offsets = places + (np.array(each.span.offsets) - each.span.starts)[piece]
        types[offsets] = each.element.code[:4].replace("u", "i").replace("l", "i")
    return types


def score(taught: list[Path], tested: Path, folder: str) -> float | None:
    """The share of the tested file's bytes that the draft types rightly; None if it cannot read it."""
    (schema := Path(folder, "draft.yaml")).write_text(draft.draft([samples.load(path) for path in taught]))
    try:
        guessed = types_by_byte(formatkit.open(tested, schema=schema), tested.stat().st_size)
    except formatkit.FormatError:
        return None
    true = types_by_byte(formatkit.open(tested), tested.stat().st_size)
    return float((guessed == true)[true != b""].mean())


def random_file(layout: int, run: int) -> bytes:
    """A head of up to 12 words, of which up to 3 are counts, and an array for each count or their product."""
    plan, values = np.random.default_rng(layout), np.random.default_rng([layout, run])
    order, counts = plan.choice(["<", ">"]), values.integers(5, 60, plan.integers(1, 4))
    is_grid = len(counts) > 1 and plan.random() < 0.5
    counts = counts if is_grid else counts * 20 + values.integers(20, size=len(counts))
    words = [np.array(each, f"{order}i4") for each in (*counts, *plan.integers(0, 9, plan.integers(4)))]
    words += [np.array(values.uniform(0, 99), f"{order}f4") for _ in range(plan.integers(7))]
    arrays = [
        values.uniform(1, 999, (count, plan.choice([1, 1, 2, 3, 7]))).astype(
            order + plan.choice(["f4", "f8", "i4"])
        )
        for count in ([counts.prod()] if is_grid else counts)
    ]
    return b"".join(each.tobytes() for each in [*(words[k] for k in plan.permutation(len(words))), *arrays])


def score_without_markers(folder: Path, layouts: int = 40) -> None:
    print("| Samples | The draft says | Layouts | Unseen file read |")
    print("|--:|---|--:|--:|")
    for count in (2, 3):
        said, read = Counter[str](), Counter[str]()
        for layout in range(layouts):
            *taught, unseen = paths = [folder / f"run{run}" for run in range(count + 1)]
            for run, path in enumerate(paths):
                path.write_bytes(random_file(layout, run))
            verdict = "refused"
            with suppress(formatkit.FormatError):
                found = from_bytes.draft(list(map(str, taught)))
                verdict = found.remarks[0].removeprefix("the layout is ").partition(":")[0]
                (schema := folder / "draft.yaml").write_text(found.text)
                formatkit.open(unseen, schema=schema).close()
                read[verdict] += 1
            said[verdict] += 1
        for verdict in ("sure", "fairly sure", "unsure", "refused"):
            print(f"| {count} | {verdict} | {said[verdict]} | {read[verdict]} |")


def main() -> None:
    warnings.simplefilter("ignore", formatkit.FormatWarning)
    if len(sys.argv) == 1:
        with tempfile.TemporaryDirectory() as folder:
            return score_without_markers(Path(folder))
    kinds: dict[str, dict[object, list[Path]]] = defaultdict(lambda: defaultdict(list))
    for path in sorted(path for path in Path(sys.argv[1]).rglob("*") if path.is_file()):
        try:
            file = formatkit.open(path)
        except formatkit.FormatError:
            continue
        if "marker_size" in file.dialect:
            layout = tuple((block.name, block.label, block.dtype, block.width) for block in file.blocks)
            types = tuple(file.dialect.get(name) for name in file._format.own_choices)
            kinds[file.format][layout if isinstance(file, BlockFile) else types].append(path)
    print("| Format | Files | Own file read | Typed rightly | Unseen file read | Typed rightly |")
    print("|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for format, groups in sorted(kinds.items()):
            own = [score([path], path, folder) for paths in groups.values() for path in paths]
            others = (
                (path, [p for p in paths if p.stat().st_size != path.stat().st_size])
                for paths in groups.values()
                for path in paths
            )
            unseen = [score(taught[:3], path, folder) for path, taught in others if taught]
            cells = []
            for results in (own, unseen):
                read = [result for result in results if result is not None]
                cells += [
                    f"{len(read)} of {len(results)}" if results else "",
                    f"{mean(read):.0%}" if read else "",
                ]
            print(f"| {format} | {len(own)} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
