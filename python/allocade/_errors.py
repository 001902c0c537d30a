"""Exceptions and warnings. Their messages are the command line's."""


class AllocadeError(Exception):
    """The base of all of allocade's exceptions."""


class InputError(AllocadeError, ValueError):
    """Other input would mend it. The command line exits with 2 for these."""


class OptionError(InputError):
    """An option has a bad value, or does not go with the others."""


class LimitsError(InputError):
    """The limits contradict each other or the budget."""


class PolicyError(InputError):
    """A policy written in Python raised an exception, which is the `__cause__`, or returned unusable weights."""


class TableError(InputError):
    """A file or frame cannot be used. The attributes give the place, as far as it is known."""

    file: str | None = None
    row: int | None = None
    column: str | None = None
    option: str | None = None
    """The keyword that settles it, if one does."""


class AmbiguousTableError(TableError):
    """A file or frame can be read in more than one way. `option` settles it."""


class OutputError(AllocadeError, OSError):
    """The system refused to write a result."""


class AllocadeWarning(UserWarning):
    """Something that may make a result wrong."""
