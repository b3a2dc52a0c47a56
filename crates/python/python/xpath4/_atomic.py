"""The atomic values that cross between Python and XPath as text."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from numbers import Integral, Rational, Real


@dataclass(frozen=True)
class Atomic:
    """A value that Python has no type for, such as Atomic("xs:gYear", "2024")."""

    __module__ = "xpath4"

    type: str
    text: str

    def __str__(self) -> str:
        return self.text


def to_lexical(value: object) -> tuple[str, str] | None:
    """Returns the XPath type and the text of an atomic value, or None for any other object."""
    match value:
        case Atomic():
            return value.type, value.text
        case Integral():
            # The text comes from a Decimal, because str refuses very long integers.
            return "xs:integer", format(Decimal(int(value)), "f")
        case Decimal():
            return "xs:decimal", format(value, "f")
        case Real() if not isinstance(value, Rational):
            # NumPy has such numbers.
            return "xs:double", repr(float(value)).upper().replace("NAN", "NaN")
        case datetime():
            return "xs:dateTime", value.isoformat()
        case date():
            return "xs:date", value.isoformat()
        case time():
            return "xs:time", value.isoformat()
        case timedelta():
            sign, size = "-" if value.days < 0 else "", abs(value)
            text = f"{sign}P{size.days}DT{size.seconds}.{size.microseconds:06}S"
            return "xs:dayTimeDuration", text
    return None


def from_lexical(type_name: str, text: str) -> object:
    """Converts the canonical text of an XPath type to Python's type for it, or to an `Atomic`."""
    if read := _READERS.get(type_name):
        try:
            return read(text)
        except (ValueError, OverflowError):
            pass  # It lies outside the range of Python's type.
    return Atomic(f"xs:{type_name}", text)


def _iso(text: str) -> str:
    """Rewrites a time for Python 3.10, which reads no "Z" and only fractions of 3 or 6 digits."""
    return re.sub(r"\.\d+", lambda part: f"{part[0]:0<7.7}", text).replace("Z", "+00:00")


def _timedelta(text: str) -> timedelta:
    parts = re.fullmatch(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)(?:\.(\d+))?S)?", text)
    if not parts or ("M" in text and "T" not in text):
        raise ValueError("a timedelta has no months")
    sign, days, hours, minutes, seconds, fraction = parts.groups("0")
    size = timedelta(
        days=int(days),
        hours=int(hours),
        minutes=int(minutes),
        seconds=int(seconds),
        microseconds=int(f"{fraction:0<6.6}"),
    )
    return -size if sign else size


_READERS: dict[str, Callable[[str], object]] = {
    "integer": lambda text: int(Decimal(text)),
    "decimal": Decimal,
    "dateTime": lambda text: datetime.fromisoformat(_iso(text)),
    "dateTimeStamp": lambda text: datetime.fromisoformat(_iso(text)),
    "date": lambda text: date.fromisoformat(re.sub(r"(Z|[+-]\d\d:\d\d)$", "", text)),
    "time": lambda text: time.fromisoformat(_iso(text)),
    "dayTimeDuration": _timedelta,
    "duration": _timedelta,
}
