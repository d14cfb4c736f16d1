"""An answer as plain lines."""

from choquet_gui.core.answer.model import Answer


def lines(answer: Answer) -> list[str]:
    """All but the list of streets."""
    said = []
    if answer.heading:
        said.append(f"{answer.heading}.")
    said += answer.cautions
    if answer.route is None:
        return said
    said.append(f"{answer.title}. ({answer.assurance.value}.)")
    said += [answer.headline, *answer.details, answer.why]
    if answer.assumptions:
        said.append(f"Assumes: {'; '.join(assumption.text for assumption in answer.assumptions)}.")
    said.append(answer.way)
    return [line for line in said if line]
