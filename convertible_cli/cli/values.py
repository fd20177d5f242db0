"""The numbers, ranges and pairs that flags take."""

import re
from decimal import Decimal

from convertible_cli.errors import InputError, quoted
from convertible_cli.solvers.aim import USUAL_GAP

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?", re.ASCII)


def number(text: str, flag: str, share: bool = False) -> float:
    """`share` also takes a percentage."""
    return float(_decimal(text, flag, share))


def optional_number(text: str | None, flag: str, share: bool = False) -> float | None:
    return None if text is None else number(text, flag, share)


def pair(text: str, flag: str, form: str) -> tuple[float, float]:
    parts = text.split(":")
    if len(parts) != 2:
        raise InputError(f"{flag} {quoted(text)}: give {form}.")
    return number(parts[0], flag), number(parts[1], flag)


def gap(text: str | None) -> float:
    return USUAL_GAP if text is None else number(text, "--gap", share=True)


def lot(text: str) -> tuple[float | dict[str, float], float]:
    """An offer: UNITS:PRICE, or CLASS=UNITS,CLASS=UNITS:PRICE."""
    form = "UNITS:PRICE, such as 50:900, or for several classes A=40,B=60:5200"
    if "=" not in text:
        return pair(text, "--offer", form)
    contents, _, price = text.rpartition(":")
    # A class's name may hold a comma, so only one after a number ends an entry.
    entries = re.findall(r"(.+?)=([^=,]*)(?:,|$)", contents)
    by_class = {name.strip(): units for name, units in entries}
    if ",".join(map("=".join, entries)) != contents or not entries or len(by_class) < len(entries):
        raise InputError(f"--offer {quoted(text)}: give {form}, with each class once.")
    return {name: number(units, "--offer") for name, units in by_class.items()}, number(price, "--offer")


def is_series(text: str | None) -> bool:
    return text is not None and (":" in text or "," in text)


def series(text: str, flag: str, most: int, share: bool = False) -> list[float]:
    """START:STOP:STEP with STOP included, or a list. Decimals keep 0:1:0.1 exact."""

    def refuse(cause: str) -> InputError:
        example = "0:1:0.25" if share else "0:300:50"
        return InputError(
            f"{flag} {quoted(text)}: {cause}. Give START:STOP:STEP, such as {example}, or a list."
        )

    if ":" not in text:
        if re.search(r",\s*0\d", text):
            raise refuse("a comma parts the values of a list, so write numbers without one")
        points = [_decimal(part, flag, share) for part in text.split(",")]
    elif text.count(":") != 2:
        raise refuse("a range has three parts")
    else:
        start, stop, step = (_decimal(part, flag, share) for part in text.split(":"))
        if step <= 0 or stop < start:
            raise refuse("STEP must be above 0" if step <= 0 else "STOP is below START")
        steps = min(int((stop - start) / step), most)
        points = [start + step * count for count in range(steps + 1)]
        if stop - points[-1] > step / 10**9:
            points.append(stop)
    if len(points) > most:
        raise refuse(f"that is over the limit of {most:,} points")
    if min(points) < 0 or (share and max(points) > 1):
        raise refuse("a share runs from 0 to 1" if share else "a value is negative")
    return [float(point) for point in points]


def _decimal(text: str, flag: str, share: bool) -> Decimal:
    digits = text.strip().removesuffix("%") if share else text.strip()
    if not _NUMBER.fullmatch(digits):
        example = "0.95 or 95%" if share else "1250.5, with no thousands separator"
        raise InputError(f"{flag}: {quoted(text)} is not a number. Write one such as {example}.")
    return Decimal(digits) / (1 if digits == text.strip() else 100)
