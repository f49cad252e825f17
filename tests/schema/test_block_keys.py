"""Each misuse of a key of the block formats gets a message with carets under the place."""

import pytest

from formatkit import SchemaError

RIVAL = "rival: {{at: {}, type: {}, equals: header.nall, blocks: [{}], advice: x}}"
HEADER = "types:\n  header:\n    fields:\n      "


@pytest.mark.parametrize(
    ("parent", "text", "message", "marked"),
    [
        ("gadget2", "blocks: {q: {type: 'u4[3]', instead_of: pos}}", "needs `spans`", None),
        ("gadget2", "blocks: {q: {type: 'u4[3]', instead_of: poss, spans: 1}}", "no earlier block", "poss"),
        ("gadget2", "blocks: {q: {type: 'i4[3]', instead_of: pos, spans: 1}}", "only unsigned", "pos"),
        ("gadget2", "blocks: {q: {type: u4, instead_of: pos, spans: 1}}", "the shape of those", "u4"),
        ("gadget2", "blocks: {q: {type: f4, required_by: later}}", "no earlier block", "later"),
        ("gadget2", "blocks: {q: {type: f4, at_least: none}}", "expected a number", "none"),
        ("gadget2", "blocks: {q: {type: f4, record_before: 8}}", "only the first block", "record_before"),
        ("gadget2", "blocks: {pos: {record_before: header.time}}", "whole number", "header.time"),
        ("gadget2", "blocks: {pos: {double_flag: header.time}}", "a single value of integers", "header.time"),
        ("gadget2", "blocks: {q: {type: f4, label: Q}, r: {type: f4, label: Q}}", "two blocks have", "r"),
        ("gadget2", RIVAL.format(-1, "i8", "pot"), "cannot be negative", "-1"),
        ("gadget2", RIVAL.format(208, "f8", "pot"), "a type of integer", "f8"),
        ("gadget2", RIVAL.format(208, "i8", "pos"), "no optional block", "pos"),
        ("gadget_hdf5", "blocks: {pos: {double_flag: Flag}}", "an attribute's path", "Flag"),
        ("gadget_hdf5", "hdf5: {groups: {gass: Gas}}", "no group 'gass'", "gass"),
        ("gadget_hdf5", "hdf5: {groups: {gas: Gas}}", "'halo' needs its HDF5 name", None),
        ("gadget_hdf5", HEADER + "q: {type: 'i4[3]', hdf5: {items: [A, B]}}", "one entry for each", None),
        ("gadget_hdf5", HEADER + "q: {type: 'i4[3]', hdf5: {names: Q, otherwise: 1}}", "single", "otherwise"),
    ],
)
def test_mistakes(compiled, parent, text, message, marked):
    with pytest.raises(SchemaError, match=message) as mistake:
        compiled(f"format: mine\nextends: {parent}\n{text}\n")
    _, line, carets = str(mistake.value).splitlines()[:3]
    assert line[carets.index("^") : len(carets)] == marked or marked is None
