"""Plans evaluated in Python, over any store that can match triples."""
