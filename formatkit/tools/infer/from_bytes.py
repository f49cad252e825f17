"""Drafts a schema from samples alone."""

from __future__ import annotations

from collections.abc import Sequence

from formatkit.runtime.files.strangers import recognise
from formatkit.tools.infer import samples
from formatkit.tools.infer.checking import Draft
from formatkit.tools.infer.plain import draft as plain
from formatkit.tools.infer.records import draft as records


def draft(paths: Sequence[str], name: str = "draft") -> Draft:
    loaded = [samples.survey(path) for path in paths]
    if not any(sample.marker_size and not sample.fault for sample in loaded) and not all(
        s.marker_size for s in loaded
    ):
        sources = [sample.records[0].source for sample in loaded]
        for source in sources:
            if stranger := recognise(source, ()):
                raise stranger
        return plain.draft(sources, name)
    result = Draft(records.draft([samples.load(path) for path in paths], name))
    result.check(paths)
    advice = "the draft does not read every sample. Are they of one format?"
    return Draft(result.text, warnings=[f"{advice} {fault}" for fault in result.faults.values()])
