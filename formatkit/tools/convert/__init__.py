"""Writes a file in another format or dialect, streaming its arrays."""

from __future__ import annotations

from contextlib import nullcontext
from types import ModuleType

from formatkit.errors import FormatError
from formatkit.runtime import File, Openable, Target, Writable
from formatkit.runtime.files import suffixes
from formatkit.runtime.storage.sources import path_of
from formatkit.schema.model import Format
from formatkit.tools import outputs, registry, summary
from formatkit.tools.convert import by_role, kin_blocks, same_records
from formatkit.tools.convert.changes import Changes, NotAllowedError, Request
from formatkit.tools.convert.scaling import Scaling
from formatkit.tools.particles.sources import Source

__all__ = ["NotAllowedError", "Request", "convert"]


def convert(
    what: File | Openable, target: Target, to: str | ModuleType | None, request: Request
) -> list[str]:
    with nullcontext(what) if isinstance(what, File) else registry.open_file(what, None, None, {}) as file:
        source, path = Source(file), path_of(target)
        module = _module_for(path, to, source.module)
        with outputs.guarded(path, request.overwrite, module):
            changes = Changes(request)
            data = _converted(source, module, changes)
            for loss in source.opened.losses:
                changes.note("lost", loss, "it was left out when the file was salvaged")
            notes = changes.settle(source.name, registry.model_of(module).name)
            module.write(path, data, **changes.options)
        return [f"part: {notice}" for notice in [summary.part_notice(file)] if notice] + notes


def _converted(source: Source, module: ModuleType, changes: Changes) -> Writable:
    target, scaling = registry.model_of(module), Scaling(source, changes)
    if _are_kin(source.model, target):
        return kin_blocks.converted(source, module, changes, scaling)
    if source.model.name == target.name and not changes.request.groups:
        return same_records.converted(source, changes, scaling)
    changes.defaults = {choice.name: choice.default for choice in target.choices}
    return by_role.Translation(source, target, changes, scaling).data()


def _are_kin(source: Format, target: Format) -> bool:
    """Whether both are formats of the same groups of blocks that go back to one schema."""
    if source.blocks is None or target.blocks is None:
        return False
    return source.sources[-1][0] == target.sources[-1][0] and source.blocks.groups == target.blocks.groups


def _module_for(path: str, to: str | ModuleType | None, own: ModuleType) -> ModuleType:
    """The format that was asked for, or else the source's own or its kin, as the suffix promises."""
    source = registry.model_of(own)
    if isinstance(to, ModuleType):
        module = to
    elif to and to.endswith((".yaml", ".yml")):
        module = registry.compiled(path_of(to))
    else:
        module = own if to in (None, source.name) else registry.named(to)
    model = registry.model_of(module)
    if model.framing == "folder":
        raise FormatError(f"{model.name} can only be read", file=path, advice="Name another format to write.")
    if not (lie := suffixes.lie(path, "HDF5" if model.framing == "hdf5" else f"the bytes of {model.name}")):
        return module
    advice = "Choose another name, or write a table with `formatkit extract`."
    if suffixes.promise_of(path) == "HDF5":
        known = {each: registry.model_of(each) for each in registry.known().values()}
        containers = {each: other for each, other in known.items() if other.framing == "hdf5"}
        kin = [each for each, other in containers.items() if _are_kin(source, other)]
        if to is None and len(kin) == 1:
            return kin[0]
        names = ", ".join(known[each].name for each in kin or containers)
        advice = f"Choose another name, or a format that is stored in HDF5: {names}."
    raise FormatError(lie, file=path, advice=advice)
