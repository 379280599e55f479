from tests.written import world

__all__ = ["world"]
