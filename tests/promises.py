"""What must hold for any bytes and for any schema. The property tests and the fuzzers both call these."""

import io
import warnings

import formatkit
from formatkit.runtime.files.views import opened_of
from formatkit.tools import explain, registry, summary
from formatkit.tools.conform import parsing


def read_or_refuse(raw, scratch, **options):
    """The data that these bytes hold, or None for a FormatError. Whatever is read must be written back."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", formatkit.FormatWarning)
        try:
            with formatkit.open(io.BytesIO(raw), **options) as file:
                module = registry.module_of(file)
                summary.summary(file)
                list(explain.rows_of(file))
                data = opened_of(file).to_data(load=True)
                if hasattr(module, "parser") and not options.get("salvage"):
                    scratch.write_bytes(raw)
                    own = {name: value for name, value in options.items() if name != "format"}
                    with module.open(scratch, **own) as copy:
                        parsing.check(module, copy, own, {})
        except formatkit.FormatError as error:
            assert error.file, "construct refuses what the NumPy reader takes"
            assert str(error).isprintable()
            return None
        if hasattr(module, "parser") and not options.get("salvage"):
            scratch.unlink(missing_ok=True)
            module.write(scratch, data)
            assert scratch.read_bytes() == raw
        return data


def compile_or_refuse(raw, scratch):
    """The module for this schema, with all its code imported, or None for a SchemaError."""
    scratch.write_bytes(raw)
    try:
        module = formatkit.compile(scratch)
    except formatkit.SchemaError as error:
        assert f":{error.line}:{error.column}: error: " in str(error)
        return None
    __import__(f"{module.__name__}._writer")
    if hasattr(module, "parser"):
        try:
            module.parser()
        except formatkit.FormatError as error:
            assert "its sizes are in a text file" in str(error)
    return module
