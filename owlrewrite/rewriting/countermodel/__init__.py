"""The countermodel that shows a rewriting complete although `only`, `not`, `min` or `max` stands on the left."""
