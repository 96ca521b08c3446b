"""The exceptions that NumPy has no name for."""


class FillValueError(ValueError):
    """An operation needs a fill value of zero, or its result has no single one."""


class FormatError(ValueError):
    """A file is damaged, cut off, or not of the expected format."""


class NotSparseError(TypeError, ValueError):
    """A function that takes only sparse arrays was given something else."""
