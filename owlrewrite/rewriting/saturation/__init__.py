"""Saturation: what unnamed individuals imply for named ones, as rules that invent nothing."""
