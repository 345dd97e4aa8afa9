"""Numbers and names as a sentence would give them."""

RULE_NAMES = {
    "lifo": "LIFO",
    "rota": "Rota",
    "pro_rata": "Pro Rata",
    "frr": "FRR",
    "pro_rata_lifetime": "the lifetime split",
}


def figure(value: float) -> str:
    """A quantity as a sentence would give it: 0.625, 12.3 or 1,234."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def amount(value: float, currency: str) -> str:
    """Money as a sentence would give it: £98.4m, or -£12,300."""
    size = abs(value)
    digits = f"{size / 1e6:,.1f}m" if size >= 1e6 else f"{size:,.0f}" if size >= 1000 or size == 0 else f"{size:.2f}"
    return f"{'-' if value < 0 else ''}{currency}{digits}"


def megawatts(capacity: float) -> str:
    return f"{round(capacity, 1 if capacity >= 10 else 3):,g} MW"


def percent(share: float) -> str:
    return f"{100 * share:.4g}%"


def chance(share: float) -> str:
    """A probability in words, never as 0% or 100%."""
    return "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else f"{share:.0%}"


def the_first(shown: int, count: int, things: str) -> str:
    """The sentence that ends the caption of a chart which has room for only some things; or nothing."""
    return f" It shows the first {shown:,} of {count:,} {things}." if shown < count else ""
