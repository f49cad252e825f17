"""Imports the libraries that formatkit can do without."""

from __future__ import annotations

import importlib
from types import ModuleType


def optional(module: str, purpose: str) -> ModuleType:
    """The module, or an ImportError that says how to install it."""
    library = module.partition(".")[0]
    try:
        importlib.import_module(library)
    except ModuleNotFoundError as error:
        if error.name != library:
            raise
        message = f"{purpose} needs {library}. Install it with: pip install {library}"
        raise ModuleNotFoundError(message, name=library) from None
    return importlib.import_module(module)
