"""Read times that were saved as text, where the text has only one reading."""

from typing import Any

import pandas as pd

from ..._input.checks import shown

ZONE = r"\s*(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)$"
_OFFSET = r"\d:\d\d(?::\d\d(?:\.\d+)?)?\s*(Z|[+-]\d\d(?::?\d\d)?)$"
_CLOCK = r"(?P<hour>\d\d?)(?P<rest>:[\d:.]+)\s*(?:(?P<half>[ap])\.?m\.?)?"
_DATE_AND_CLOCK = rf"(?i)^(?P<date>.*?)(?:[\sT,]+{_CLOCK}\s*(?P<zone>.*))?$"
_CLOCK_BEFORE_YEAR = (
    r"(?i)^([^:]*\s)?(\d\d?:[\d:.]+(?:\s*[ap]\.?m\.?)?)[\s,]+([^+:-]*\d{4}|\d{4}-\d\d-\d\d)$"
)
# Without seconds or AM, "12:30" could be hours or minutes.
_TIME_OF_DAY = r"(?:-?\d+ days?,? \+?)?\d+:\d\d:\d\d(?:\.\d+)?"
_LONE_CLOCK = rf"(?i)^{_CLOCK}$"
# Each has the year in full, since "1 Mar 24" could be in 2001.
_DAY_FIRST, _MONTH_FIRST = "%d %m %Y", "%m %d %Y"
_EVIDENT = ("%d %b %Y", "%b %d %Y", "%Y %b %d", "%Y %m %d")


def parse_times(text: pd.Series) -> pd.Index:
    """Return numbers, times of day or dates, whichever the first cell is."""
    first = text.iloc[:1]
    if first.str.fullmatch(r"[+-]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][+-]?\d+)?").all():
        times: Any = pd.to_numeric(text, errors="coerce")
        advice = (
            "Its other times are plain numbers. For decimal commas, read the file with "
            "decimal=','. Drop any row that is no measurement, such as a repeated header."
        )
    else:
        times = _read_text(text)
        if times.isna().any():
            respelled = _read_text(_respelled(text))
            times = respelled if respelled.count() > times.count() else times
        advice = (
            "Times as text must have only one reading, such as '14:05:00', '2024-03-31 14:05:00' "
            "or '1 Mar 2024 2:05 PM', all with an offset or all without. Convert others with "
            "pd.to_datetime(column, format=...)."
        )
    if times.isna().any():
        row = int(times.isna().to_numpy().argmax())
        raise ValueError(
            f"Column {text.name!r} holds the text {shown(text.iloc[row])} in row {row}. {advice}"
        )
    return pd.Index(times)


def _read_text(text: pd.Series) -> pd.Series:
    """Read times of day or ISO dates, whichever the first cell is. Other cells become NaT."""
    if text.iloc[:1].str.fullmatch(_TIME_OF_DAY).all():
        return pd.to_timedelta(text.where(text.str.fullmatch(_TIME_OF_DAY)), errors="coerce")
    offsets = text.str.extract(_OFFSET, expand=False)
    zoned = offsets.notna().to_numpy()
    # pandas takes "now" and "today" for times.
    alike = text.where((zoned == zoned[0]) & ~text.isin(["now", "today"]))
    one_zone = not zoned[0] or offsets.nunique() == 1
    return pd.to_datetime(alike, format="ISO8601", utc=not one_zone, errors="coerce")


def _respelled(text: pd.Series) -> pd.Series:
    """Respell decimal commas, dates and AM or PM. A date that cannot be read spoils its cell."""
    text = text.astype(object).str.normalize("NFKC").str.strip("[]")
    text = text.str.replace(r"(:\d\d:\d\d),(\d)", r"\1.\2", regex=True)
    if text.iloc[:1].str.match(_LONE_CLOCK).all():
        parts = text.str.extract(_LONE_CLOCK).fillna("").astype(str)
        return text.mask(parts.half != "", _on_24_hours(parts))
    text = text.str.replace(_CLOCK_BEFORE_YEAR, r"\1 \3 \2", regex=True).str.strip()
    text = text.str.replace(r"(\d{4}):(?=\d\d:)", r"\1 ", regex=True)  # as SAS writes them
    parts = text.str.extract(_DATE_AND_CLOCK).fillna("").astype(str)
    codes, dates = pd.factorize(parts.date)
    days = _read_days(pd.Series(dates)).dt.strftime("%Y-%m-%d").fillna("?").to_numpy()[codes]
    zone = parts.zone.str.replace(r"^(?:UTC|GMT)$", "Z", regex=True)
    return pd.Series(days, text.index, str) + " " + _on_24_hours(parts) + zone


def _on_24_hours(parts: pd.DataFrame) -> pd.Series:
    hours, half = pd.to_numeric(parts.hour, errors="coerce").fillna(0), parts.half.str.lower()
    hours = hours.where((half == "") | (hours > 12), hours % 12 + 12 * (half == "p"))
    rest = parts.rest.replace("", ":00").str.replace(r"^(:\d\d)$", r"\1:00", regex=True)
    return hours.astype(int).astype(str).str.zfill(2) + rest


def _read_days(dates: pd.Series) -> pd.Series:
    words = (
        dates.str.lower()
        .str.replace(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*", "", regex=True)
        .str.replace(r"(\d)(?:st|nd|rd|th)\b", r"\1", regex=True)
        .str.replace(r"([a-z]{3})[a-z]*", r" \1 ", regex=True)
        .str.replace(r"[\s,./-]+", " ", regex=True)
        .str.strip()
    )

    def read(form: str) -> pd.Series:
        full = words.where(words.str.contains(r"\b\d{4}\b"))
        return pd.to_datetime(full, format=form, errors="coerce").dt.as_unit("s")

    days = read(_EVIDENT[0])
    for form in _EVIDENT[1:]:
        days = days.fillna(read(form))
    # Day and month are told apart only if the whole column can be read in just one way.
    readings = [days.fillna(read(form)) for form in (_DAY_FIRST, _MONTH_FIRST)]
    whole = [reading for reading in readings if reading.notna().all()]
    return whole[0] if whole and whole[0].equals(whole[-1]) else days
