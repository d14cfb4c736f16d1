"""An answer as plain lines."""

from choquet_gui.core.answer.model import Answer


def lines(answer: Answer) -> list[str]:
    """All but the list of streets."""
    parts = []
    if answer.heading:
        parts.append(f"{answer.heading}.")
    parts += answer.cautions
    if answer.route is None:
        return parts
    parts.append(f"{answer.title}. ({answer.assurance.value}.)")
    parts += [answer.headline, *answer.details, answer.why]
    if answer.assumptions:
        parts.append(f"Assumes: {'; '.join(assumption.text for assumption in answer.assumptions)}.")
    parts.append(answer.way)
    return [line for line in parts if line]
