"""Why an answer may be missing, and the budget whose end is one such reason."""

from dataclasses import dataclass, field

from owlrewrite.logic.rules import Origin

DEFAULT_BUDGET = 1_000_000


@dataclass(frozen=True, slots=True)
class Gap:
    """A reason why a result may lack answers. `axiom` is the axiom or rule responsible, or `None` for a limit."""

    reason: str
    axiom: Origin | None = None
    text: str = field(default="", compare=False)
    """The axiom as the user would write it; the reasoner fills it in."""

    def __str__(self) -> str:
        return f"{self.text}: {self.reason}" if self.text else self.reason


class OutOfBudget(Exception):
    """Raised by `Budget.spend`. Whoever made the budget catches it, and reports `gap`."""

    def __init__(self, gap: Gap) -> None:
        super().__init__(gap.reason)
        self.gap = gap


class Budget:
    """Counts the steps of one piece of work that need not end. A step is a few microseconds."""

    def __init__(self, steps: int, work: str) -> None:
        self.steps, self.left, self.work = steps, steps, work

    def spend(self, steps: int = 1) -> None:
        self.left -= steps
        if self.left < 0:
            raise OutOfBudget(Gap(f"{self.work} stopped at the budget of {self.steps:,} steps; raise `budget`"))
