"""What generated writers call. Each name keeps its meaning in every later release."""

from formatkit.runtime.blocks.binary.writer import write_blocks
from formatkit.runtime.blocks.hdf5.writer import write_hdf5
from formatkit.runtime.records.output import Output
from formatkit.runtime.records.writer import write_records
from formatkit.runtime.tree.given import Length

__all__ = ["Length", "Output", "write_blocks", "write_hdf5", "write_records"]
