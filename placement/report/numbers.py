"""Numbers and scores as the report spells them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

MISSING = "–"
_PREFIXES = {-2: "µ", -1: "m", 0: "", 1: "k", 2: "M", 3: "G"}


def number(value: float | None, digits: int = 3) -> str:
    if value is None:
        return MISSING
    plain = 10 ** (digits - 1) <= abs(value) < 1e7
    text = f"{value:,.0f}" if plain else f"{value + 0.0:.{digits}g}"
    return text.replace("e+0", "e").replace("e+", "e").replace("e-0", "e-").replace("-", "−")


def tick(value: float) -> str:
    return number(value, 4)


def percent(share: float | None) -> str:
    """With one decimal, or as many more as a small share needs to show."""
    if share is None:
        return MISSING
    value = 100 * share
    if abs(value) >= 1e6:
        return "over 1e6\N{NO-BREAK SPACE}%"
    text = f"{value:.1f}" if 1 <= abs(value) < 99.95 else number(value, 2)
    return f"{text.replace('-', '−')}\N{NO-BREAK SPACE}%"


def percent_tick(share: float) -> str:
    return f"{tick(100 * share)}\N{NO-BREAK SPACE}%"


def money(amount: float | None) -> str:
    if amount is None or abs(amount) >= 1e15:
        return number(amount)
    cents = abs(amount) < 100 and amount != round(amount)
    return f"{amount:,.{2 * cents}f}".replace("-", "−")


def metres(length: float) -> str:
    return f"{round(length, 2) + 0.0:.10g}".replace("-", "−")


def prefixed(size: float, unit: str) -> tuple[float, str]:
    """A factor that leaves ``size`` between 1 and 1000, and the SI unit that goes with it."""
    thousands = min(max(int(math.log10(abs(size) or 1) // 3), -2), 3) if unit else 0
    return 1e3**thousands, _PREFIXES[thousands] + unit.replace("*", "·").replace("^2", "²")


def measured(value: float | None, unit: str) -> str:
    if value is None:
        return MISSING
    factor, unit = prefixed(value, unit)
    return f"{number(value / factor, 4)}\N{NO-BREAK SPACE}{unit}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


@dataclass(frozen=True)
class Score:
    title: str
    meaning: str = ""
    spell: Callable[[float | None], str] = number
    whole: bool = False

    @property
    def is_share(self) -> bool:
        return self.spell is percent


SCORES = {
    "cost": Score("Cost", "All that the bill of materials lists.", money),
    "error": Score(
        "Error",
        "The RMS error of an estimated signal over that signal's standard deviation, as a weighted "
        "RMS over the targets. Estimating nothing at all gives 100 %.",
        percent,
    ),
    "worst_error": Score("Worst error", "The error at the target where it is largest.", percent),
    "fatigue_error": Score(
        "Fatigue error",
        "The largest predicted error of a damage-equivalent load (DEL). Damage goes with the DEL "
        "to the power of the S-N slope, so at slope 5 a DEL that is 1 % off puts it 5 % off.",
        percent,
    ),
    "error_after_loss": Score(
        "Error after a loss",
        "The error once the most valuable sensor has failed, with the estimator redesigned for "
        "the others.",
        percent,
    ),
    "condition": Score(
        "Condition number",
        "How hard it is to tell the main loads apart, at the worst frequency. 1 is ideal.",
    ),
    "observability_rank": Score(
        "Observability rank", "Two for each mode that stands above the sensors' noise.", whole=True
    ),
    "sensor_count": Score("Sensors", whole=True),
    "channel_count": Score("Channels", whole=True),
    "log_determinant": Score(
        "Log determinant", "The information that the readings hold on the loads. More is better."
    ),
    "mac": Score("MAC", "How alike the two most similar modes look to the sensors. 0 is ideal."),
}


def score(name: str) -> Score:
    """A score that this version does not know is shown under its own name."""
    return SCORES.get(name) or Score(name.replace("_", " "))


def score_title(name: str, currency: str) -> str:
    return score(name).title + (f", {currency}" if name == "cost" and currency else "")
