"""Errors that a user can act on. Each message says where, what, and what to do next."""


class SunledgerError(Exception):
    """The work failed and nothing was published."""

    exit_status = 1


class ConfigError(SunledgerError):
    """The call or the configuration is wrong."""

    exit_status = 2


class RefusedError(SunledgerError):
    """A whole input file cannot be read. The caller adds the file's name."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line
