"""Answers from the canonical model of the data: what is derived bounds them below, and each model above."""
