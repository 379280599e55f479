"""The first seeds of the long run."""

from collections import Counter

from tests.oracles.long_run import run


def test_answers_rewritings_and_verdicts_agree_with_finite_models():
    results = list(map(run, range(1000)))
    faults = [fault for _, fault in results if fault]
    assert not faults, "\n\n".join(faults)
    seen = Counter(quality for qualities, _ in results for quality in qualities)
    floors = {"kept": 980, "complete": 740, "non-trivial": 280, "rewritten": 150, "inconsistent": 150}
    assert all(seen[quality] >= floor for quality, floor in floors.items()), seen
