"""Which valid names a wrong one may be a slip for.

A hint that misleads is worse than none. So names are compared word by word, and likeness of
letters alone is not enough: `min_pickup` is no slip for `max_pickup`, nor zone 12 for zone 13.
"""

import re
from collections.abc import Iterable

_SYNONYMS = {
    **dict.fromkeys(("driver", "courier"), "supplier"),
    **dict.fromkeys(("drivers", "couriers"), "suppliers"),
    **dict.fromkeys(("rider", "customer", "passenger"), "request"),
    **dict.fromkeys(("riders", "customers", "passengers"), "requests"),
}
_LETTERS_FOR_A_WRONG_ONE = 4
_LETTERS_FOR_TWO_SLIPS = 8
_SHORTEST_STEM = 3


def near(name: str, valid: Iterable[str]) -> list[str]:
    """The valid names with the fewest slips from this one. Most wrong names have none.

    Case, separators and the order of words don't count. A slip is a letter added, dropped, changed
    or swapped, or a word cut short.
    """
    slips = {}
    for other in valid:
        # As spelt too, since a slip in `rider` is far from its synonym `request`.
        counts = [_slips(split(name), split(other)) for split in (_words, _words_as_spelt)]
        if alike := [count for count in counts if count is not None]:
            slips[other] = min(alike)
    fewest = min(slips.values(), default=0)
    return [other for other, count in slips.items() if count == fewest]


def containing(name: str, valid: Iterable[str]) -> list[str]:
    """The valid names that hold all the words of this one, as `request_wait` holds `wait`."""
    words = set(_words(name))
    return [other for other in valid if words and words < set(_words(other))]


def _words_as_spelt(name: str) -> list[str]:
    return re.findall(r"\d+|[^\W\d_]+", name.casefold())


def _words(name: str) -> list[str]:
    return [_SYNONYMS.get(word, word) for word in _words_as_spelt(name)]


def _slips(words: list[str], others: list[str]) -> int | None:
    """How many slips turn one name's words into the other's, or None if they are not alike."""
    same_numbers = list(filter(str.isdigit, words)) == list(filter(str.isdigit, others))
    if not words or not same_numbers:
        return None
    joined, other_joined = "".join(words), "".join(others)
    if joined == other_joined or sorted(words) == sorted(others):
        return 0
    if len(words) != len(others):
        is_long = len(joined) >= _LETTERS_FOR_TWO_SLIPS
        return 1 if is_long and _within(joined, other_joined, 1) else None
    counts = [_in_word(word, other) for word, other in zip(words, others, strict=True)]
    return None if None in counts else sum(filter(None, counts))


def _in_word(word: str, other: str) -> int | None:
    if word == other:
        return 0
    if re.sub("ies$", "y", word) == re.sub("ies$", "y", other):
        return 1
    letters = max(len(word), len(other))
    # In a short word one other letter makes another word, as with `sr` and `cr`.
    if letters < _LETTERS_FOR_A_WRONG_ONE and len(word) == len(other):
        is_swap = letters > 2 and sorted(word) == sorted(other) and _within(word, other, 1)
        return 1 if is_swap else None
    if letters > 2 and _within(word, other, 1):
        return 1
    may_slip_twice = min(len(word), len(other)) >= _LETTERS_FOR_TWO_SLIPS and word[0] == other[0]
    cut_short = len(word) >= _SHORTEST_STEM and other.startswith(word)
    return 2 if cut_short or (may_slip_twice and _within(word, other, 2)) else None


def _within(word: str, other: str, slips: int) -> bool:
    """Whether so many letters added, dropped, changed or swapped turn one into the other."""
    if word == other or not slips or abs(len(word) - len(other)) > slips:
        return word == other
    while word[:1] == other[:1]:
        word, other = word[1:], other[1:]
    rests = [(word[1:], other), (word, other[1:]), (word[1:], other[1:])]
    starts_with_a_swap = word[:2] == other[:2][::-1]
    if starts_with_a_swap:
        rests.append((word[2:], other[2:]))
    return any(_within(rest, other_rest, slips - 1) for rest, other_rest in rests)
