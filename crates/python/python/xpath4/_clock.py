"""The options `time_zone` and `current_time`."""

import re
from datetime import datetime, timedelta, timezone, tzinfo

_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)


def clock(time_zone: object, current_time: object) -> tuple[int, int]:
    """Returns the time zone in minutes east of UTC, and the time in microseconds since 1970.

    A `current_time` without a zone is taken to be in `time_zone`. If it has a zone, that is the
    default for `time_zone`.
    """
    now = datetime.now(timezone.utc) if current_time is None else current_time
    if not isinstance(now, datetime):
        raise TypeError(f"expected a datetime for current_time, found {now!r}")
    zone = (now.tzinfo or timezone.utc) if time_zone is None else _zone(time_zone)
    local = now.replace(tzinfo=zone) if now.utcoffset() is None else now.astimezone(zone)
    minutes = (local.utcoffset() or timedelta()) / timedelta(minutes=1)
    return round(minutes), (local - _EPOCH) // timedelta(microseconds=1)


def _zone(given: object) -> tzinfo:
    match given:
        case tzinfo():
            return given
        case timedelta():
            return timezone(given)
        case "Z" | "UTC":
            return timezone.utc
        case str() if parts := re.fullmatch(r"([+-])(\d\d):([0-5]\d)", given):
            size = timedelta(hours=int(parts[2]), minutes=int(parts[3]))
            return timezone(-size if parts[1] == "-" else size)
        case str():
            from zoneinfo import ZoneInfo

            try:
                return ZoneInfo(given)
            except (KeyError, OSError) as error:
                raise ValueError(f"there is no time zone {given!r}") from error
    raise TypeError(f"expected a tzinfo, a timedelta or a str for time_zone, found {given!r}")
