"""``placement select``."""


def command() -> None:
    """Pick rows of a bare mode-shape or FRF matrix."""
    raise NotImplementedError
