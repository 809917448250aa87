"""What to do if a tool finds nothing, in plain sentences."""

from voiopt.problems.crack.model import NothingFound, Outcome
from voiopt.problems.crack.schema import Decision


def nothing_found_advice(finding: NothingFound, outcome: Outcome, decision: Decision) -> str:
    """Say what the policy whose `outcome` this is does after finding nothing, and at what risk."""
    posterior = finding.failure_probability
    if posterior is None:
        return "The tool is all but sure to find the crack. If it does not, check the inputs."

    action = "repair all the same" if outcome.repairs_unfound else "leave the crack"
    text = (
        f"The tool finds nothing with a probability of {finding.probability:.3g}. "
        f"In that case, {action}: the failure probability is then {posterior:.2g}."
    )
    if outcome.repairs_unfound or not finding.reaches(decision.best_threshold):
        return text

    if decision.cap and finding.reaches(decision.cap):
        return f"{text} That is above max_threshold, so consider a repair outside this policy."
    return f"{text} A repair would pay at that probability, although this policy makes none."
