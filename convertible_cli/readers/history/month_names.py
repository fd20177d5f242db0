"""Month names in any language of the Unicode CLDR, put into English. Babel loads only when one is needed."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache

_ENGLISH = "january february march april may june july august september october november december".split()  # noqa: SIM905
# Loading every language takes most of a second, so these are tried first.
_COMMON = "de fr es it nl pt pl cs sk sv da nb fi hu ro tr ru uk el hr sl bg ca id".split()  # noqa: SIM905
_REGIONS = {"de": ["de_AT"], "es": ["es_PE"], "fr": ["fr_CA"], "sr": ["sr_Latn"], "ar": ["ar_DZ", "ar_MA"]}
# Spreadsheets write these, and CLDR does not list them.
_UNLISTED = {"de": {"mrz": 3, "maerz": 3}}
_WORD = re.compile(r"[^\s\d\-–./,'’_:()\[\]]+")
_SHORTENED_TO = (3, 4, 5)
# Among hundreds of languages, fewer words than this can match by chance.
_ENOUGH_FOR_A_RARE_LANGUAGE = 3


def plain(text: str) -> str:
    """The text in lower case and without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return unicodedata.normalize("NFC", "".join(one for one in letters if not unicodedata.combining(one)))


def month_number(word: str) -> int | None:
    """The month that an English name or abbreviation stands for."""
    return _english_months().get(plain(word).strip(". "))


def in_english(texts: Sequence[str]) -> list[str]:
    """The texts with their month names in English, from the one language that knows the most of their words.

    They are unchanged where English does as well, or where languages that do equally well disagree.
    """
    words = {plain(word) for text in texts for word in _WORD.findall(text[:100])}
    language = _best_language(words)
    if language is None:
        return list(texts)
    months, weekdays = _months(language), _weekdays(language)

    def translate(found: re.Match[str]) -> str:
        word = plain(found[0])
        if word in months:
            return _ENGLISH[months[word] - 1]
        # An English month among another language's must not pass for one of them.
        if word in _english_months():
            return found[0] + "?"
        return "" if word in weekdays else found[0]

    return [_WORD.sub(translate, text).strip(" ,") for text in texts]


def names_a_month(text: str) -> bool:
    """Whether a word of `text` is a month in some common language."""
    words = {plain(word) for word in _WORD.findall(text[:100])}
    return _knowing_most(words, _COMMON)[0] > 0


def _best_language(words: Collection[str]) -> str | None:
    in_english = _known(words, _english_months())
    if len(in_english) == len(words):
        return None
    count, languages = _knowing_most(words, _COMMON)
    if count < len(words) and len(words) >= _ENOUGH_FOR_A_RARE_LANGUAGE:
        rare_count, rare = _knowing_most(words, _all_languages())
        if rare_count > count and rare_count >= _ENOUGH_FOR_A_RARE_LANGUAGE:
            count, languages = rare_count, rare
    if count <= len(in_english):
        return None
    meanings = [_known(words, _months(language)) for language in languages]
    return languages[0] if all(meaning == meanings[0] for meaning in meanings) else None


def _knowing_most(words: Collection[str], languages: Iterable[str]) -> tuple[int, list[str]]:
    """The most of these words that one language has as months, and the languages that have so many."""
    counts = {language: len(_known(words, _months(language))) for language in languages}
    most = max(counts.values())
    return most, [language for language, count in counts.items() if count == most]


def _known(words: Collection[str], months: Mapping[str, int]) -> dict[str, int]:
    return {word: number for word, number in months.items() if word in words}


@cache
def _english_months() -> dict[str, int]:
    return _with_abbreviations(zip(_ENGLISH, range(1, 13), strict=True))


@cache
def _months(language: str) -> dict[str, int]:
    from babel import Locale

    names = list(_UNLISTED.get(language, {}).items())
    for identifier in (language, *_REGIONS.get(language, ())):
        months = Locale.parse(identifier).months
        for context in ("format", "stand-alone"):
            for width in ("wide", "abbreviated"):
                for number, name in months[context][width].items():
                    # The last word, as Catalan writes "de gener". A name with a digit is read as a number.
                    words = _WORD.findall(plain(name))
                    if words and not re.search(r"\d", name):
                        names.append((words[-1], number))
    return _with_abbreviations(names)


def _with_abbreviations(names: Iterable[tuple[str, int]]) -> dict[str, int]:
    """The names and their first letters, less any that two months share."""
    whole: dict[str, set[int]] = {}
    shortened: dict[str, set[int]] = {}
    for name, number in names:
        whole.setdefault(name, set()).add(number)
        for length in _SHORTENED_TO:
            shortened.setdefault(name[:length], set()).add(number)
    spellings = shortened | whole
    return {word: min(numbers) for word, numbers in spellings.items() if len(numbers) == 1 and len(word) > 1}


@cache
def _weekdays(language: str) -> set[str]:
    from babel import Locale

    names = Locale.parse(language).days["format"]["wide"].values()
    return {word for name in names for word in _WORD.findall(plain(name))}


@cache
def _all_languages() -> list[str]:
    from babel.localedata import locale_identifiers

    return sorted(name for name in locale_identifiers() if "_" not in name and name != "root")
