"""What is doubtful about a result's sets. A later command that uses them says it again."""

from collections.abc import Iterator

from headwater._results.glacier_years import far_from_observations
from headwater._summaries.analysis import CalibrationSummary
from headwater._summaries.summary import Summary


def of_search(found: CalibrationSummary) -> Iterator[str]:
    if "convergence" in found and found["convergence"]["converged"] is False:
        spread = found["convergence"]["spread"]
        how = "failed" if spread is None else f"is {spread:.3f} worse, on the scale of NSE"
        yield (
            f"The search has not converged: from other seeds, the next best result {how}. A better set may exist. Raise"
            " `calibrate.evaluations`, or vary fewer parameters."
        )
    if "sample" in found and not found["sample"]["mixed"]:
        r_hat = {name: value or 0.0 for name, value in found["sample"]["r_hat"].items()}
        worst = max(r_hat, key=r_hat.__getitem__)
        yield (
            f"The sampler has not mixed: its independent runs disagree most on {worst}, with an R̂ of"
            f" {r_hat[worst]:.2f}. The ranges over the plausible sets may be too narrow, and another seed may give"
            " others. Raise `calibrate.evaluations`."
        )


def of_result(summary: Summary) -> list[str]:
    found = [*of_search(summary["calibrate"])] if "calibrate" in summary else []
    found += far_from_observations(summary["glacier"]) if "glacier" in summary else []
    if "transfer" in summary:
        whose = "other basins'" if summary["transfer"]["donors"] else "drawn from the priors"
        found.append(f"They are {whose}, and were not fitted here. The error may be larger than their spread.")
    return [f"From the {summary['command']} that gave these sets: {text}" for text in found]
