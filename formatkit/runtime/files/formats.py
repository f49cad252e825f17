"""What a generated reader hands to the runtime, and the steps of opening that all formats share."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any, ClassVar

from formatkit.errors import FormatError, did_you_mean, warn
from formatkit.runtime.files.strangers import LookAlike, recognise
from formatkit.runtime.files.views import File
from formatkit.runtime.storage.sources import Openable, Source, open_source
from formatkit.runtime.tree.ragged import Slices

Options = dict[str, Any]

FRAMING_CHOICES: dict[str, tuple[Any, ...]] = {"byte_order": ("little", "big"), "marker_size": (4, 8)}


class Format:
    """A format's facts and generated functions. Subclasses say how its files are walked."""

    extra_options: ClassVar[tuple[str, ...]] = ("salvage", "subrecord_length")
    has_blocks: ClassVar[bool] = False

    def __init__(
        self,
        *,
        name: str,
        package: str | None,
        view: type[File],
        complexity: int,
        framed: bool = True,
        wraps: bool = False,
        choices: Mapping[str, tuple[Any, ...]] | None = None,
        allowed: Callable[[Mapping[str, Any]], object] | None = None,
        counts: tuple[str, ...] = (),
        lists: Sequence[Slices] = (),
        look_alikes: Sequence[LookAlike] = (),
        box_size: str = "",
    ) -> None:
        self.name, self.package, self.view, self.complexity = name, package or "", view, complexity
        self.framed, self.wraps, self.allowed = framed, wraps, allowed
        self.counts, self.lists, self.look_alikes, self.box_size = counts, lists, look_alikes, box_size
        self.own_choices = dict(choices or {})
        framing = FRAMING_CHOICES if framed else {"byte_order": FRAMING_CHOICES["byte_order"]}
        self.choices = {**framing, **self.own_choices}

    def open(self, what: Openable, **options: Any) -> Any:
        """Open a file that should be of this format, and say why if it is not."""
        options = self.check_options(options)
        source = self.first_source(what)
        try:
            return announce(self.attempt(what, source, options))
        except FormatError as error:
            raise self.explained(error, source) from None

    def read(self, what: Openable, **options: Any) -> Any:
        with self.open(what, **options) as file:
            return file._to_data(load=True)

    def read_header(self, what: Openable, **options: Any) -> Any:
        raise NotImplementedError

    def first_source(self, what: Openable) -> Source:
        """The file to look at first."""
        return open_source(what)

    def attempt(self, what: Openable, source: Source, options: Options) -> File:
        """Open the file without issuing warnings. A failure carries its progress."""
        raise NotImplementedError

    def glance(self, what: Openable, source: Source, options: Options) -> File:
        """Open just enough of a set to compare this format with others."""
        return self.attempt(what, source, options)

    def explained(self, error: FormatError, source: Source) -> FormatError:
        """The error to show for a failure: what the file is, if it is plainly something else."""
        if error._progress[:1] == (0,):
            error = recognise(source, self.look_alikes) or error
        if error._progress[:2] == (0, False):
            error.advice = f"It is probably not in the {self.name} format: formatkit.open detects the format."
        source.close()
        return error

    def accepts(self, option: str) -> bool:
        return option in self.choices or option in self.extra_options

    def check_options(self, options: Mapping[str, Any], also: Sequence[str] = ()) -> Options:
        """The options that were given a value, once each is known to be one of its choices."""
        given = {name: value for name, value in options.items() if value is not None}
        for name, value in given.items():
            if not self.accepts(name) and name not in also:
                known = [*self.choices, *self.extra_options, *also]
                hint = did_you_mean(name, known) or f"It has: {', '.join(known)}."
                raise TypeError(f"{self.name} has no option '{name}'. {hint}")
            if name in self.choices and value not in self.choices[name]:
                raise ValueError(
                    f"{name} must be one of {', '.join(map(repr, self.choices[name]))}, not {value!r}"
                )
        return given

    def dialects(self, options: Options, names: Sequence[str]) -> Iterator[Options]:
        """Each combination of the named choices that the options and the schema allow, usual ones first."""
        ranges = [(options[name],) if name in options else self.choices[name] for name in names]
        found = (dict(zip(names, values, strict=True)) for values in product(*ranges))
        allowed = [dialect for dialect in found if self.allowed is None or self.allowed(dialect)]
        if not allowed:
            raise ValueError(f"{self.name} does not allow these options together: {options}")
        return iter(allowed)

    def __reduce__(self) -> tuple[Any, ...]:
        from formatkit.runtime.files import modules

        return modules.format_in, (self.package, modules.files_of(self.package))


def announce(file: File) -> File:
    """Issue the warnings of the reading that was chosen."""
    for note in file._notes:
        warn(note)
    if file.losses:
        warn(f"{file._file}: salvaged, leaving out what is damaged; see `losses`. First: {file.losses[0]}")
    return file
