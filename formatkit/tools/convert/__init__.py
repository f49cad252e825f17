"""Writes a file in another format or dialect, streaming its arrays."""

from __future__ import annotations

import errno
import os
from contextlib import nullcontext, suppress
from types import ModuleType
from typing import Any

from formatkit.errors import FormatError
from formatkit.runtime import File, Target
from formatkit.runtime.files import sets
from formatkit.tools import registry, summary
from formatkit.tools.convert import by_name, by_role
from formatkit.tools.convert.changes import Changes, NotAllowedError, Request

__all__ = ["NotAllowedError", "Request", "convert", "require_absent"]


def convert(source: Any, target: Target, to: str | ModuleType | None, request: Request) -> list[str]:
    opened = nullcontext(source) if isinstance(source, File) else registry.open_file(source, None, None, {})
    with opened as file:
        own = registry.module_of(file)
        module = to if isinstance(to, ModuleType) else own if to in (None, file.format) else format_named(to)
        if not request.overwrite:
            require_absent(target, module)
        changes, models = Changes(request), (registry.model_of(own), registry.model_of(module))
        options = dict(request.options)
        if by_name.are_kin(*models) and not request.groups and request.frame is None:
            data = by_name.rearranged(file, *models, module, changes)
        else:
            translation = by_role.Translation(file, *models, changes)
            data = translation.data()
            if translation.needs_labels and getattr(module._FORMAT, "labels", None):
                options.setdefault("labels", True)
        notes = changes.settle(file._file, models[1].name)
        module.write(target, data, **options)
        return [f"part: {notice}" for notice in [summary.part_notice(file)] if notice] + notes


def format_named(name: str | None) -> ModuleType:
    """A format's module, by its name or the path of its schema."""
    return registry.compiled(name) if name and name.endswith((".yaml", ".yml")) else registry.named(name)


def require_absent(target: Target, module: ModuleType | None = None) -> None:
    """Refuse a name that a file, or a set of this format, has already."""
    path, parts = os.fspath(target), module and getattr(module._FORMAT, "parts", None)
    found = path if os.path.lexists(path) else None
    if parts and not found:
        with suppress(FileNotFoundError, FormatError):
            found = sets.locate(parts, path)[0]
    if found:
        raise FileExistsError(errno.EEXIST, "It exists; pass overwrite=True to replace it", found)
