"""Mistakes in schemas, their encodings and limits, and text that must stay text."""

import json
import re

import jsonschema
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

import formatkit
from formatkit.emit.package import files_of
from formatkit.emit.page import page_of
from formatkit.schema.grammar import SCHEMA, json_schema
from formatkit.tools.registry import load_model
from promises import compile_or_refuse
from support import PLAIN, ROOT, i4, record

GOOD = sorted([*ROOT.glob("schemas/*.yaml"), *ROOT.glob("tests/schemas/*.yaml")])
START = "format: mine\nframing: fortran\n"


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/bad_schemas/*.yaml")), ids=lambda path: path.stem)
def test_a_bad_schema_gives_the_message_in_its_comments(path):
    expected = re.findall(r"^# (.*)", path.read_text(), re.MULTILINE)
    with pytest.raises(formatkit.SchemaError) as caught:
        formatkit.compile(path)
    message = str(caught.value)
    assert [line for line in expected if line not in message] == []
    assert (
        len(re.findall(r"^\S.*: error: ", message, re.MULTILINE))
        == sum(": error: " in line for line in expected)
        > 0
    )


def test_an_error_shows_the_source_line_and_carets(compiled, tmp_path):
    with pytest.raises(formatkit.SchemaError) as caught:
        compiled(START + "records:\n  count: i4\n  x: 'f4[3, cuont]'\n")
    assert str(caught.value).splitlines() == [
        f"{tmp_path / 'schema.yaml'}:5:13: error: there is no earlier field 'cuont'",
        "      x: 'f4[3, cuont]'",
        "                ^^^^^",
        "    Did you mean 'count'?",
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_encodings_and_line_ends_give_the_same_code(tmp_path, encoding):
    text = START + "title: Données à z ≈ 0\nrecords:\n  x:\n    type: f4\n    doc: |\n      Süd\n      Nord\n"
    (tmp_path / "a.yaml").write_text(text, encoding="utf-8")
    (tmp_path / "b.yaml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert files_of(load_model(tmp_path / "a.yaml")) == files_of(load_model(tmp_path / "b.yaml"))


@settings(max_examples=60)
@given(
    st.lists(
        st.sampled_from(
            [
                '"""',
                '"',
                "'",
                "\\",
                "{{ 7*7 }}",
                "{%",
                "\n",
                "\r",
                "\x1b[2J",
                "\0",
                "|",
                "<b>",
                "\u2028",
                " raise SystemExit",
                "é",
            ]
        ),
        min_size=1,
    ).map("".join)
)
def test_text_stays_text(tmp_path_factory, text):
    about = {"doc": text, "unit": text, "source": text}
    schema = {
        "format": "mine",
        "title": text,
        "doc": text,
        "framing": "fortran",
        "dialect": {"kind": {"values": ["a", f"b{text}"], "doc": text}},
        "mistaken_for": [{"name": f"*{text}", "advice": text}],
        "records": {
            "tag": {"type": "char[999]", "default": text, **about},
            "body": {"switch": "tag", "cases": {f"a{text}": "i4", "default": "none"}},
        },
    }
    path = tmp_path_factory.getbasetemp() / "text.yaml"
    module = compile_or_refuse(json.dumps(schema).encode(), path)
    assert module.Data().tag == text
    page = page_of(load_model(path), "formats")
    assert "49" not in module.__doc__
    assert not re.search(r"[\0-\x09\x0b-\x1f]|(?<!\\)<b>", re.sub("`[^`]*`", "", page))


@pytest.mark.slow
@settings(max_examples=120)
@given(path=st.sampled_from(GOOD), place=st.integers(0, 10**6), other=st.integers(0, 10**6))
def test_a_mangled_schema_compiles_or_is_refused(tmp_path_factory, path, place, other):
    text = re.sub(r", doc: [^}]*", "", path.read_text())
    words = list(re.finditer(r"\w+", text))
    old, new = words[place % len(words)], words[other % len(words)]
    compile_or_refuse(
        (text[: old.start()] + new[0] + text[old.end() :]).encode(), tmp_path_factory.getbasetemp() / "m.yaml"
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#" * 2**21, "more than 1048576 bytes"),
        (START + "doc: " + "[" * 5000, "nested more than 64 levels"),
        (START + "records:\n  x: f4[" + "1+" * 300 + "1]", "at most 400 characters"),
        (
            START
            + "records: {a: t0}\ntypes:\n"
            + "".join(f"  t{k}: {{fields: {{a: t{k + 1}}}}}\n" for k in range(99)),
            "limit",
        ),
        (
            START
            + "records: {a: t0}\ntypes:\n  t20: {fields: {a: i4}}\n"
            + "".join(f"  t{k}: {{fields: {{a: t{k + 1}, b: t{k + 1}, c: t{k + 1}}}}}\n" for k in range(20)),
            "limit",
        ),
        (START + "records:\n  x: {value: '" + "1<(" * 35 + "1" + ")<1" * 35 + "'}", "too involved"),
        (
            START + "records:\n  n: i4\n  x: " + "{repeat: n, switch: n, cases: {1: " * 21 + "i4" + "}}" * 21,
            "nests lists past the limit",
        ),
    ],
    ids=["size", "yaml nesting", "expression", "type nesting", "expansion", "comparisons", "loops"],
)
def test_limits(compiled, text, message):
    with pytest.raises(formatkit.SchemaError, match=message):
        compiled(text)


def test_yaml_does_not_reinterpret_words(compiled, tmp_path):
    module = compiled(
        START
        + "records:\n  NO: {type: i4, equals: 010}\n  on: {type: f8, default: 1e10}\n".replace(
            "equals", "default"
        )
    )
    assert (module.Data().NO, module.Data().on) == (10, 1e10)


def test_renaming_a_field_renames_it_in_the_reader(compiled):
    text = (ROOT / "schemas/gadget2.yaml").read_text()
    module = compiled(
        text.replace("  rho:\n", "  density:\n")
        .replace("with: rho", "with: density")
        .replace("role: density,", "label: RHO,")
    )
    with module.open(PLAIN) as snap:
        assert (len(snap.gas.density), "gas.rho" in snap) == (120, False)


def test_a_name_that_is_a_class_or_a_builtin_works(compiled, tmp_path):
    module = compiled(START + "records:\n  Data: i4\n  file: {fields: {len: i4, type: 'i4[len]'}}\n")
    (tmp_path / "f").write_bytes(record(i4(7)) + record(i4(2, 8, 9)))
    assert module.read(tmp_path / "f").file.type.tolist() == [8, 9]


@pytest.mark.parametrize("path", GOOD, ids=lambda path: path.stem)
def test_the_json_schema_takes_good_schemas(path):
    document = json.loads(json.dumps(yaml.safe_load(path.read_text())))
    jsonschema.Draft202012Validator(json_schema()).validate(document)


def test_the_json_schema_refuses_a_misspelt_key_and_is_current():
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"format": "x", "records": {"n": {"tpye": "i4"}}}, json_schema())
    assert json.loads((ROOT / "docs/schema.json").read_text()) == json_schema(), "run: formatkit json-schema"


def test_the_reference_has_every_key():
    reference, whole = "".join(page.read_text() for page in ROOT.glob("docs/language*.md")), json_schema()
    keys = {*SCHEMA.keys, *(key for section in whole["$defs"].values() for key in section["properties"])}
    assert [key for key in sorted(keys) if not re.search(rf"`{key}[`:]|\b{key}:", reference)] == []
