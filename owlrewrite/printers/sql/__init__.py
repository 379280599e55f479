"""Plans and queries as SQL."""
