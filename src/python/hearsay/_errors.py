"""What the package raises, and what an oracle may."""


class InputError(ValueError):
    """An argument or a file cannot be used. The message names the cause and the remedy."""


class OracleError(RuntimeError):
    """The oracle is down, or gave something that is no answer."""


class Stop(Exception):
    """Raised by an oracle to end the run for now. `solve` returns its best result so far."""


class HearsayWarning(UserWarning):
    """The result or the input needs a second look."""
