"""What generated writers call. Each name keeps its meaning in every later release."""

from formatkit.runtime.writing.binary import write_blocks
from formatkit.runtime.writing.given import Length
from formatkit.runtime.writing.hdf5 import write_hdf5
from formatkit.runtime.writing.output import Output
from formatkit.runtime.writing.records import write_records

__all__ = ["Length", "Output", "write_blocks", "write_hdf5", "write_records"]
