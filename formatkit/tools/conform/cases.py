"""Reads a case file, and runs a case."""

from __future__ import annotations

import filecmp
import fnmatch
import os
import re
import tempfile
import warnings
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import yaml

from formatkit.errors import FormatError, FormatWarning, SchemaError, warn
from formatkit.runtime import File
from formatkit.schema import document
from formatkit.schema.diagnostics import Diagnostics, Mistake
from formatkit.schema.shapes import Either, Keys, ListOf, Named, OneOf, Shape, Word
from formatkit.tools import registry
from formatkit.tools.conform import parsing
from formatkit.tools.conform.compare import Mismatch, require_equal, require_expected, require_sum

_LARGEST_FILE = 64 << 20
_NEED_VALUES = ("expect", "moments", "absent", "refused", "right_or_refused", "parsed")


class _Anything(Shape):
    def check(self, node: document.Node, diagnostics: Diagnostics) -> None:
        """Any YAML will do."""


_TEXTS = ListOf(Word(), may_be_empty=True)
_SUM = Either(Word("a number"), ListOf(_Anything()))
_ARRAY = Keys(
    "description of an array",
    {
        "shape": (_TEXTS, ""),
        **dict.fromkeys(("dtype", "sha256", "all"), (Word("a value"), "")),
        "first": (Word(), ""),
        "sum": (_SUM, ""),
    },
)
_EXPECTED = Named(Either(Word(), ListOf(_Anything(), may_be_empty=True), _ARRAY))
_CASE = Keys(
    "case",
    {
        **dict.fromkeys(("name", "file", "format", "schema"), (Word("a name"), "")),
        **dict.fromkeys(("expect", "right_or_refused"), (_EXPECTED, "")),
        **dict.fromkeys(("absent", "parsed", "may_refuse", "error"), (_TEXTS, "")),
        "moments": (ListOf(Keys("moment", {"of": (ListOf(Word()), ""), "sum": (_SUM, "")})), ""),
        "note": (Word(), ""),
        "options": (Named(_Anything()), ""),
        "refused": (Named(_TEXTS), ""),
        "round_trip": (OneOf("true", "false"), ""),
    },
)


class _Loader(yaml.SafeLoader):
    """YAML 1.1 would take 1e10 for text."""


_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"[-+]?[0-9.]+[eE][-+]?[0-9]+$"), list("-+0123456789")
)


class Case(NamedTuple):
    name: str
    line: int
    folder: Path
    facts: dict[str, Any]


def load(path: Path) -> list[Case]:
    diagnostics = Diagnostics()
    with diagnostics.attempt():
        source = document.decode(path.read_bytes(), str(path), _LARGEST_FILE)
        tree = document.parse(source, str(path), diagnostics)
        ListOf(_CASE).check(tree, diagnostics)
    diagnostics.raise_if_any()
    assert isinstance(tree, document.List)
    for node in tree.items:
        with diagnostics.attempt():
            _require_sense(document.as_map(node, ""))
    diagnostics.raise_if_any()
    try:
        cases = yaml.load(source, _Loader)
    except (yaml.YAMLError, ValueError) as error:
        raise SchemaError(f"{path}: {error}", str(path)) from None
    for node, facts in zip(tree.items, cases, strict=True):
        spec = document.as_map(node, "")
        # Names, digests and patterns are text, even where they look like numbers.
        facts |= {key: spec.word(key) for key in ("name", "file", "format", "schema") if key in spec}
        for key in ("absent", "parsed", "may_refuse", "error"):
            facts |= {key: [text.value for text in spec.texts(key)]} if key in spec else {}
        for key in ("expect", "right_or_refused"):
            for field, want in spec.map(key).nodes.items():
                if isinstance(want, document.Map) and "sha256" in want:
                    facts[key][field]["sha256"] = want.word("sha256")
    return [
        Case(facts.get("name", facts["file"]), node.place.line, path.parent, facts)
        for node, facts in zip(tree.items, cases, strict=True)
    ]


def _require_sense(spec: document.Map) -> None:
    if "file" not in spec:
        raise Mistake(spec.place, "a case needs a `file`")
    for text in spec.texts("parsed"):
        if text.value not in spec.map("expect"):
            raise Mistake(text.place, f"'{text.value}' is not under `expect`")
    moments = spec.nodes.get("moments")
    for moment in moments.items if isinstance(moments, document.List) else ():
        if isinstance(moment, document.Map) and not ("of" in moment and "sum" in moment):
            raise Mistake(moment.place, "a moment needs `of` and `sum`")
    if "error" in spec and (idle := [key for key in _NEED_VALUES if key in spec]):
        warn(f"{spec.place.file}:{spec.place.line}: `{idle[0]}` is never checked in a case with `error`.")
    refusals = (text for name in spec.map("refused").nodes for text in spec.map("refused").texts(name))
    for text in (*spec.texts("error"), *spec.texts("may_refuse"), *refusals):
        try:
            re.compile(text.value)
        except re.error as error:
            raise Mistake(text.place, f"this is no regular expression: {error}") from None


def run(case: Case, format: str | None = None, schema: Path | None = None) -> None:
    """Raises a Mismatch, or whatever the reader raised. `format` and `schema` stand in for detection."""
    facts, path = case.facts, case.folder / os.path.expanduser(case.facts["file"])
    options = dict(facts.get("options", {}))
    if own := facts.get("schema") or options.pop("schema", None):
        format, schema = None, case.folder / os.path.expanduser(own)
    if "format" in options:
        format, schema = options.pop("format"), None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FormatWarning)
        try:
            file = registry.open_file(path, format, schema, options)
            module = registry.module_of(file)
            if "error" in facts:
                file.close()
                module.read(path, **options)
        except FormatError as error:
            if "error" not in facts and "may_refuse" not in facts:
                raise
            words = [re.escape(path.name), *facts["error"]] if "error" in facts else facts["may_refuse"]
            return _require_words(str(error).replace(f"{path.parent}{os.sep}", ""), words)
        if "error" in facts:
            raise Mismatch("it was read without complaint")
        with file:
            _check_values(file, facts)
            if facts.get("round_trip", True):
                _check_round_trip(module, file, path, options)
            parsed = {each: facts["expect"][each] for each in facts.get("parsed", ())}
            if hasattr(module, "parser") and (parsed or facts.get("round_trip", True)):
                parsing.check(module, file, options, parsed)
            elif parsed:
                raise Mismatch(f"`parsed` cannot be checked, since {file.format} has no construct parser")


def _require_words(message: str, patterns: list[str]) -> None:
    for pattern in patterns:
        if not re.search(str(pattern), message, re.IGNORECASE):
            raise Mismatch(f"the error does not mention /{pattern}/: {message}")


def _check_values(file: File, facts: dict[str, Any]) -> None:
    if not fnmatch.fnmatch(file.format, facts.get("format", "*")):
        raise Mismatch(f"it was opened as {file.format}, expected {facts['format']}")
    for path, want in facts.get("expect", {}).items():
        require_expected(path, file[path], want)
    for moment in facts.get("moments", ()):
        require_sum(" * ".join(moment["of"]), [file[path] for path in moment["of"]], moment["sum"])
    for path in facts.get("absent", ()):
        if path in file:
            raise Mismatch(f"{path} is there, and should not be")
    for path, want in facts.get("right_or_refused", {}).items():
        try:
            require_expected(path, file[path], want)
        except FormatError as error:
            _require_words(str(error), ["blocks"])
    for path, patterns in facts.get("refused", {}).items():
        try:
            file[path]
        except FormatError as error:
            _require_words(str(error), patterns)
        else:
            raise Mismatch(f"{path} was read, and should have been refused")


def _check_round_trip(module: ModuleType, file: File, path: Path, options: dict[str, Any]) -> None:
    if not hasattr(module, "write"):
        raise Mismatch(f"{file.format} cannot be written: give the case `round_trip: false`")
    data = module.read(path, **options)
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder, Path(os.path.abspath(path)).name)
        module.write(target, data)
        if not hasattr(module, "parser"):  # A container's bytes are its library's choice.
            require_equal(module.read(target), data, "write(read()) changed a value")
            return
        copies = sorted(Path(folder).iterdir(), key=lambda copy: (len(copy.name), copy.name))
        if len(copies) < len(file.files):
            raise Mismatch(f"write(read()) gives {len(copies)} file(s), expected {len(file.files)}")
        by_name = {copy.name: copy for copy in copies}
        for part, copy in zip(file.files, copies, strict=False):
            if not filecmp.cmp(part, by_name.get(Path(part).name, copy), shallow=False):
                raise Mismatch(f"write(read()) does not give back the bytes of {part}")
