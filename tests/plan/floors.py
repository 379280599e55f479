"""Floors on the random cases that put a property to the test."""

from collections import Counter
from functools import wraps

_COUNTS = Counter()


def tally(**kinds):
    """Counts this case for each kind that is true of it."""
    _COUNTS.update(kind for kind, holds in kinds.items() if holds)


def at_least(**floors):
    """Makes a random test fail if it tallies fewer cases of a kind."""

    def decorate(test):
        @wraps(test)
        def counted(*arguments, **keywords):
            _COUNTS.clear()
            test(*arguments, **keywords)
            assert all(_COUNTS[kind] >= floor for kind, floor in floors.items()), _COUNTS

        return counted

    return decorate
