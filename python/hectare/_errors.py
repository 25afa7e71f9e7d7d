"""The exception classes of DB-API 2.0, and the class that goes with each of the library's error codes."""

# The codes that this package raises itself. include/hectare/error.hpp lists and explains them all.
CANNOT_OPEN = 1016
TABLE_EXISTS = 1050
WRONG_ARGUMENTS = 1210
NOT_SUPPORTED = 1235
DIFFERENT_SRIDS = 3033
MISUSE = 50000
NEWER_FORMAT = 50001
BAD_INPUT = 50002


class Warning(Exception):
    """Required by DB-API 2.0. Nothing raises it."""


class Error(Exception):
    """The base of every error. As in MySQL's drivers, `args` is the error number and the message."""

    def __init__(self, errno: int, msg: str, sqlstate: str = "HY000") -> None:
        super().__init__(errno, msg)
        self.errno = errno
        self.msg = msg
        self.sqlstate = sqlstate

    def __str__(self) -> str:
        return f"{self.errno} ({self.sqlstate}): {self.msg}"


class InterfaceError(Error):
    """Required by DB-API 2.0. Wrong use of the interface is a ProgrammingError, as in sqlite3."""


class DatabaseError(Error):
    """The base of the classes below."""


class DataError(DatabaseError):
    """A value or a file is malformed, out of range, or in the wrong reference system."""


class OperationalError(DatabaseError):
    """The database cannot be opened or written, another writer holds it, or the work was interrupted."""


class IntegrityError(DatabaseError):
    """A key, NOT NULL or CHECK constraint would be broken."""


class InternalError(DatabaseError):
    """The database file is damaged."""


class ProgrammingError(DatabaseError):
    """The SQL or the arguments are wrong, or an object was used after closing or on the wrong thread."""


class NotSupportedError(DatabaseError):
    """Hectare does not have this feature."""


_CODES_OF_CLASS: dict[type[Error], set[int]] = {
    OperationalError: {CANNOT_OPEN, 1021, 1030, 1033, 1036, 1037, 1205, 1317, NEWER_FORMAT},
    InternalError: {1034},
    IntegrityError: {1048, 1062, 1364, 3819},
    NotSupportedError: {NOT_SUPPORTED, 3618},
    DataError: {1153, 1265, 1292, 1366, 1525, DIFFERENT_SRIDS, 3548, 3643, 3741, 3742, BAD_INPUT},
}


def from_code(errno: int, msg: str, sqlstate: str = "HY000") -> Error:
    """The exception for an error number. Those not listed go by the class of their SQLSTATE."""
    for error_class, codes in _CODES_OF_CLASS.items():
        if errno in codes:
            return error_class(errno, msg, sqlstate)
    by_state: dict[str, type[Error]] = {"21": DataError, "22": DataError, "23": IntegrityError}
    return by_state.get(sqlstate[:2], ProgrammingError)(errno, msg, sqlstate)
