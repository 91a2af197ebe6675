"""Figures as the studies' sentences give them."""


def share(value: float) -> str:
    """Never rounds a share below 1 up to 100%."""
    texts = (f"{value:.{decimals}%}" for decimals in range(1, 7))
    return next((text for text in texts if value >= 1 or not text.startswith("100")), "just under 100%")


def points(value: float) -> str:
    """A difference between shares."""
    return f"{100 * value:.2g} points" if abs(value) < 0.01 else f"{100 * value:.1f} points"


def amount(value: float, digits: int = 4) -> str:
    return f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:,.{digits}g}"
