"""How the window names the kinds of capacity and their parameters."""

from typing import NamedTuple


class Kind(NamedTuple):
    title: str
    advice: str


class Scalar(NamedTuple):
    """A parameter that is a single number. ``span`` is the range of its slider."""

    name: str
    symbol: str
    span: tuple[float, float]
    help_text: str

    @property
    def title(self) -> str:
        return f"{self.name}, {self.symbol}"


KINDS = {
    "table": Kind("Table", "Use it to state the plausibility of every event yourself."),
    "distortion": Kind(
        "Distorted probabilities", "Use it when you have rough probabilities and want bad scenarios to weigh more."
    ),
    "contamination": Kind(
        "Contaminated probabilities",
        "Use it when you trust your probabilities but for a share that goes to the worst case.",
    ),
    "cvar": Kind("Average of the worst tail (CVaR)", "Use it when only the worst share of outcomes matters to you."),
    "quantile": Kind("Percentile", "Use it when you must keep to a time on most days, whatever happens on the rest."),
    "intervals": Kind(
        "Probability intervals", "Use it when you can put a lower and an upper limit on each probability."
    ),
    "plausibility": Kind(
        "Plausibility", "Use it when your evidence points to groups of scenarios, not to single ones."
    ),
    "owa": Kind(
        "Ordered weights (OWA)", "Use it when the scenarios are alike to you and only their rank by cost counts."
    ),
    "worst_case": Kind("Worst case", "Use it when you know nothing of the odds and want the least worst cost."),
}
SCALARS = {
    "exponent": Scalar("Caution", "r", (1.0, 8.0), "The exponent: 1 is plain expectation, 2 is the paper's v₁"),
    "tail": Scalar("Tail", "α", (0.01, 1.0), "The share of outcomes that counts: 1 is plain expectation"),
    "level": Scalar(
        "Level", "q", (0.5, 1.0), "The share of outcomes that must keep to the cost: 0.95 is 19 days in 20"
    ),
    "epsilon": Scalar("Doubt", "ε", (0.0, 1.0), "The share given to the worst case: 0 is plain expectation"),
}
