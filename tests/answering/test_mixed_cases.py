"""The first seeds of the long run."""

from collections import Counter

from tests.oracles.long_run import run


def test_answers_rewritings_and_verdicts_agree_with_finite_models():
    results = list(map(run, range(700)))
    faults = [fault for _, fault in results if fault]
    assert not faults, "\n\n".join(faults)
    seen = Counter(quality for qualities, _ in results for quality in qualities)
    floors = {"kept": 690, "complete": 610, "non-trivial": 230, "rewritten": 130, "inconsistent": 40}
    assert all(seen[quality] >= floor for quality, floor in floors.items()), seen
