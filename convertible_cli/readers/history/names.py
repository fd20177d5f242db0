"""Which item each name in a history counts for: other spellings, and part numbers that were replaced."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, combinations

import numpy as np
import polars as pl

from convertible_cli.arrays import Indices, Mask
from convertible_cli.errors import InputError, Problem, list_names, lookalikes, quoted
from convertible_cli.messages import Notice

_SHOWN = 3
_SEPARATORS = r"[-‐‑–—\s.]+"
_MOST_COMPARED = 20


@dataclass(frozen=True, eq=False)
class Naming:
    """`names` are the items. For each name as written, `places` has its item.

    `is_earlier` marks the written names that are a replaced part's. `emptied` are the items planned for
    whose sales all count for a successor.
    """

    names: list[str]
    places: Indices
    is_earlier: Mask
    emptied: Sequence[int] = ()
    warnings: Sequence[Notice] = ()


def name_items(
    written: Sequence[str], planned: Collection[str] = (), replaces: Mapping[str, Sequence[str]] | None = None
) -> Naming:
    """`planned` are the items planned for, whose spellings stand. `replaces` has their earlier parts."""
    spelled, warnings = _one_spelling(written, planned)
    successors = latest_successors(replaces or {})
    if not successors and not warnings:
        return Naming(
            spelled,
            np.arange(len(spelled)),
            np.zeros(len(spelled), dtype=bool),
            warnings=_names_alike(spelled, planned),
        )
    earlier = dict(zip(_bare(successors), successors.values(), strict=True))

    def item_of(name: str, bare: str) -> str:
        if name in successors:
            return successors[name]
        return name if name in planned else earlier.get(bare, name)

    items = list(map(item_of, spelled, _bare(spelled)))
    emptied = [name for name in dict.fromkeys(spelled) if name in successors and name in planned]
    place_of = {name: place for place, name in enumerate(dict.fromkeys([*items, *emptied]))}
    return Naming(
        names=list(place_of),
        places=np.array([place_of[item] for item in items]),
        is_earlier=np.array([item != name for item, name in zip(items, spelled, strict=True)]),
        emptied=[place_of[name] for name in emptied],
        warnings=[
            *warnings,
            *_unknown_parts(successors, replaces or {}, spelled),
            *_names_alike(list(dict.fromkeys(items)), planned),
        ],
    )


def latest_successors(replaces: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """For each replaced part, the item at the end of its chain. A cycle or a fork is an error."""
    successor: dict[str, str] = {}
    for item, parts in replaces.items():
        for part in parts:
            if successor.setdefault(part, item) != item:
                text = (
                    f"{quoted(part)} is also replaced by {quoted(successor[part])}. "
                    "Its sales can count for one item only."
                )
                raise InputError(Problem(text, "replaces", name=item, code="replaces-twice"))
    latest: dict[str, str] = {}
    for part in successor:
        chain = {part: None}
        item = successor[part]
        while item in successor and item not in latest:
            if item in chain:
                raise _cycle(list(chain)[list(chain).index(item) :])
            chain[item] = None
            item = successor[item]
        latest |= dict.fromkeys(chain, latest.get(item, item))
    return latest


def _cycle(parts: list[str]) -> InputError:
    steps = " replaces ".join(map(quoted, [parts[0], *parts[:0:-1][:10], parts[0]]))
    text = f"goes round in a cycle: {steps}. Take out the step that is wrong."
    return InputError(Problem(text, "replaces", name=parts[0], code="replaces-cycle"))


def _bare(names: Iterable[str]) -> pl.Series:
    """The names without their case, Unicode form, doubled spaces or final full stop."""
    texts = pl.Series(list(names), dtype=pl.String).str.normalize("NFKC")
    # By way of capitals, ß is ss.
    folded = texts.str.to_uppercase().str.to_lowercase()
    return folded.str.strip_suffix(".").str.replace_all(r"\s+", " ").str.strip_chars()


def _by_bare_name(names: Collection[str]) -> dict[str, list[str]]:
    spellings: dict[str, list[str]] = {}
    for bare, name in zip(_bare(names), names, strict=True):
        spellings.setdefault(bare, []).append(name)
    return spellings


def _one_spelling(written: Sequence[str], planned: Collection[str]) -> tuple[list[str], list[Notice]]:
    has_twin = _bare(written).is_duplicated()
    if not has_twin.any():
        return list(written), []
    groups = _by_bare_name([written[place] for place in has_twin.arg_true()])
    listed = _by_bare_name(planned)
    chosen: dict[str, str] = {}
    examples = []
    for bare, group in groups.items():
        own = listed.get(bare, [])
        if len(own) > 1:
            continue  # The items tell them apart, so they are different.
        name = (own or group)[0]
        chosen |= dict.fromkeys(group, name)
        examples.append(f"{' and '.join(map(quoted, group[:_SHOWN]))} as {quoted(name)}")
    if not examples:
        return list(written), []
    more = f", and {len(examples) - _SHOWN:,} more" if len(examples) > _SHOWN else ""
    text = (
        "Names in the history that differ only in case, spacing, Unicode form or a final full stop are read "
        f"as one item: {'; '.join(examples[:_SHOWN])}{more}. "
        "If they are different, list each among the items."
    )
    return [chosen.get(name, name) for name in written], [Notice("names-joined", text, names=chosen)]


def _names_alike(names: Sequence[str], planned: Collection[str]) -> list[Notice]:
    """Names that differ only in hyphens, spaces or dots may be different parts, so they are only named."""
    if not re.search(_SEPARATORS, "".join(names)):
        return []
    squeezed = _bare(names).str.replace_all(_SEPARATORS, "")
    groups: dict[str, list[str]] = {}
    for place in squeezed.is_duplicated().arg_true():
        groups.setdefault(squeezed[place], []).append(names[place])
    pairs = [
        (one, other)
        for group in groups.values()
        for one, other in combinations(group[:_MOST_COMPARED], 2)
        if not (one in planned and other in planned) and _have_the_same_numbers(one, other)
    ]
    if not pairs:
        return []
    examples = "; ".join(" and ".join(map(quoted, pair)) for pair in pairs[:_SHOWN])
    more = f", and {len(pairs) - _SHOWN:,} more" if len(pairs) > _SHOWN else ""
    text = (
        "Names in the history that differ only in hyphens, spaces or dots are read as separate items: "
        f"{examples}{more}. If they are one, spell them alike, or give one in the other's field replaces. "
        "If not, list each among the items."
    )
    return [Notice("names-alike", text, names=pairs)]


def _have_the_same_numbers(one: str, other: str) -> bool:
    """12-345 may be 12345, but 1-11 is not 11-1, and 1.5 is not 15."""
    breaks = [set(accumulate(map(len, re.findall("[0-9]+", name)))) for name in (one, other)]
    if breaks[0] == breaks[1]:
        return True
    has_decimals = any(re.search(r"(?<![0-9.])[0-9]+\.[0-9]{1,2}(?![0-9.])", name) for name in (one, other))
    return not has_decimals and (breaks[0] < breaks[1] or breaks[1] < breaks[0])


def _unknown_parts(
    successors: Mapping[str, str], replaces: Mapping[str, Sequence[str]], names: Sequence[str]
) -> list[Notice]:
    if not successors:
        return []
    known = set(_bare(names))
    parts = zip(successors, _bare(successors), strict=True)
    missing = [part for part, bare in parts if bare not in known and not replaces.get(part)]
    if not missing:
        return []
    text = f"The history has no sales of the replaced {list_names(missing, noun='part')}."
    twin = next(filter(None, lookalikes(missing, names)), None)
    if twin is not None:
        text += f" It has {quoted(twin)}: spell the name the same way in both files."
    return [Notice("replaced-part-unknown", text, parts=missing)]
