"""Calibration on several objectives at once."""

import dataclasses
from typing import Any, cast

import numpy as np
import pandas as pd

from headwater._engine.workers import Workers
from headwater._ensemble.evaluation import Evaluator
from headwater._ensemble.evidence.sources import SHARE_COLUMNS, share_ranges
from headwater._ensemble.single_run import simulate_in_full
from headwater._ensemble.space import Space, chosen_seed, for_sampling
from headwater._methods.evidence_scores import GLACIER_SCORES, SNOW_SCORES
from headwater._results import doubts, ice_constraint
from headwater._results.parts import Part, make_result
from headwater._results.prediction import with_prediction
from headwater._results.result import Result
from headwater._results.river import review_gauges
from headwater._results.run_outputs import members_table, overridden_warnings, run_outputs, uncalibrated_warnings
from headwater._runtime.progress import progress_bar
from headwater._study.data import StudyData, require_calibration_data
from headwater._study.provenance import study_provenance
from headwater._study.settings.analysis import WEIGHTED_METHOD
from headwater._study.study import Study, data_of
from headwater._summaries.analysis import CalibrationSummary, GlacierFit
from headwater._summaries.run import GlacierSummary
from headwater._workflows.calibrate.calibrated_study import calibrated_files
from headwater._workflows.calibrate.objectives import uses_mass_balance
from headwater._workflows.calibrate.posterior import Posterior
from headwater._workflows.calibrate.problem import Problem
from headwater._workflows.calibrate.sample import Sample, draw_sample
from headwater._workflows.calibrate.search import pareto_search, weighted_search
from headwater._workflows.execution import CheckpointFile, ExecutionOptions
from headwater_core.base.diagnostics import InputError
from headwater_core.config.periods import describe_years
from headwater_core.schema.shared import SOURCES

_AT_BOUND = 0.01
_FAR_SD = 3
_SAMPLER_SHARE = 0.85  # of the evaluations; the rest climb from the sample to the best set


def calibrate(
    study: Study,
    *,
    seed: int | None = None,
    threads: int | None = None,
    quiet: bool = False,
    checkpoint: CheckpointFile = None,
    resume: bool = False,
    scheduler: Any = None,
) -> Result:
    """Find the best parameters and a sample of plausible ones, and give a 95 % prediction interval.

    The sample has ``calibrate.sets`` sets. By default, only ``model: mountain`` draws one.

    Parameters
    ----------
    study : Study
        From `load`.
    seed : int, optional
        The seed of the random numbers. The default is the study's.
    threads : int, optional
        How many processor cores to use. The default is all. Results do not depend on it.
    quiet : bool, default False
        Show no progress bar.
    checkpoint : str or path, optional
        A file that keeps the finished work, in case the run is interrupted.
    resume : bool, default False
        Continue from `checkpoint`.
    scheduler : str or distributed.Client, optional
        Run on this Dask cluster. Results do not depend on it.

    Returns
    -------
    Result
        The tables ``pareto`` and, with a sample, ``members``; and the series, scores and prediction interval of the
        chosen set. Once saved, it has ``calibrated.yaml``: the study with that set's parameters.

    Examples
    --------
    >>> study = headwater.load("mountain/study.yaml")
    >>> brief = study.replace({"calibrate.evaluations": 2000})  # the default searches longer
    >>> result = headwater.calibrate(brief, quiet=True)
    >>> result.summary["scores"]["validation"]["nse"] > 0.8
    True
    >>> result.save("calibration", report=False)
    >>> headwater.load("calibration/calibrated.yaml").name
    'An alpine basin'
    """
    data = data_of(study)
    require_calibration_data(data, "calibration", at_outlet=False)
    data = for_sampling(data, "calibration")
    settings, seed = data.calibration, chosen_seed(data, seed)
    is_weighted = settings.method == WEIGHTED_METHOD
    to_sample = round(settings.evaluations * (_SAMPLER_SHARE if is_weighted else 1)) if settings.sets else 0
    total = settings.evaluations + (0 if is_weighted else to_sample)
    with (
        ExecutionOptions(threads, scheduler, checkpoint, resume).workers(data, "calibrate", seed) as workers,
        progress_bar(f"Evaluating {total:,} sets", total, quiet) as advance,
    ):
        problem = Problem(data, workers, advance)
        posterior, space, objectives = Posterior(data, problem), problem.space, problem.objectives
        sample = draw_sample(data, problem, posterior, to_sample, seed) if to_sample else None
        if is_weighted:
            found = weighted_search(problem, posterior, settings, seed, sample.starts if sample else ())
        else:
            found = pareto_search(problem, settings, seed)
        if found is None:
            raise InputError(
                f"{data.where('ranges')}: no set in them gave finite scores. Check the ranges with `run`.",
                problem.failure_warnings(),
            )
        front, chosen, asked = space.members(found.points), found.choice.row, [*objectives.names, *SNOW_SCORES]
        scores = Evaluator(data, data.periods.steps, asked)(front, workers)
        plausible = _plausible_sets(data, space, sample, asked, workers) if sample else Part()

    pareto = pd.DataFrame({**front.columns, **scores, "selected": np.arange(front.count) == chosen})
    parameters = {column: float(values[chosen]) for column, values in front.columns.items()}
    glacier_fit = {"mass_balance_error": None} | {
        name: scores[name][chosen] for name in GLACIER_SCORES if name in scores
    }
    summary: CalibrationSummary = {
        "method": settings.method,
        "evaluations": problem.evaluations,
        "objectives": list(objectives.names),
        "pareto_sets": front.count,
        "rule": found.choice.rule,
        "selected": chosen,
        "parameters": parameters,
        **cast(GlacierFit, glacier_fit),
        "at_bounds": _at_bounds(space, parameters),
        "convergence": found.convergence,
    }
    if sample:
        summary["sample"] = sample.summary
    resolved = dataclasses.replace(data, calibration=dataclasses.replace(settings, objectives=objectives.names))
    provenance = study_provenance(resolved, "calibrate", seed)
    constrained = ice_constraint.by_objectives(objectives.names)
    chosen_run = with_prediction(data, run_outputs(data, simulate_in_full(data, front.take([chosen])), constrained))
    files = calibrated_files(data, provenance.head["study"], parameters)
    return make_result(
        provenance,
        Part(warnings=uncalibrated_warnings(data, front) + overridden_warnings(data) + problem.failure_warnings()),
        chosen_run,
        Part({"calibrate": summary}, {"pareto": members_table(space, pareto)}, found.choice.warnings, files=files),
        plausible,
        _review(data, space, summary, chosen_run.entries.get("glacier")),
        Part(warnings=list(review_gauges(data, chosen_run.entries.get("network", {})))),
        Part(
            notes=[f"These scores could also be named in `calibrate.objectives`: {', '.join(objectives.unused)}."]
            if objectives.unused
            else []
        ),
    )


def _plausible_sets(data: StudyData, space: Space, sample: Sample, asked: list[str], workers: Workers) -> Part:
    if not len(sample.points):
        return Part()
    members = space.members(sample.points)
    scores = Evaluator(data, data.periods.steps, [*asked, *SHARE_COLUMNS.values()])(members, workers)
    columns = [column for source, column in SHARE_COLUMNS.items() if source in SOURCES or column in scores]
    shares = np.array([scores.get(column, np.zeros(members.count)) for column in columns])
    return Part(
        {"sources_percent_range": share_ranges(shares, np.ones(members.count))}
        if SHARE_COLUMNS["rain"] in scores
        else {},
        {"members": members_table(space, pd.DataFrame({**members.columns, **scores}))},
        notes=[
            "The plausible sets rest on a rough likelihood, which counts the discharge as"
            f" {sample.summary['independent_observations']:,.0f} independent observations. Their ranges show the"
            " uncertainty of the parameters, and not that of the model's structure."
        ],
    )


def _at_bounds(space: Space, parameters: dict[str, float]) -> list[str]:
    return [
        name
        for name, each in space.columns.items()
        if not each.parameter.integer
        and (
            not _AT_BOUND < each.place(parameters[name]) < 1 - _AT_BOUND
            or (each.above in parameters and parameters[name] < parameters[each.above] * (1 + _AT_BOUND))
        )
    ]


def _review(data: StudyData, space: Space, summary: CalibrationSummary, glacier: GlacierSummary | None) -> Part:
    warnings, notes, parameters = [*doubts.of_search(summary)], [], summary["parameters"]

    def listing(names: list[str]) -> str:
        return ", ".join(f"{name} = {parameters[name]:.4g}" for name in names)

    if summary["at_bounds"]:
        warnings.append(
            f"At a bound of its range: {listing(summary['at_bounds'])}. Check whether the parameter compensates for an"
            " error in the inputs. If not, widen the range where that is physically possible."
        )
    by_name = data.priors.by_name if summary["method"] == WEIGHTED_METHOD else {}
    priors = {name: by_name.get(each.name) for name, each in space.columns.items()}
    if far := [name for name, prior in priors.items() if prior and abs(prior.standardised(parameters[name])) > _FAR_SD]:
        warnings.append(
            f"More than {_FAR_SD} standard deviations from its prior: {listing(far)}. The data insist on it, which"
            " often means an error in the inputs. If it is right for this basin, give your own under `priors`."
        )
    if glacier and "observed_mass_balance" in glacier and "validation" in data.periods.steps:
        both = sorted(set(glacier["observed_mass_balance"]["years"]) & set(data.periods.years("validation")))
        if both and uses_mass_balance(summary["objectives"]):
            notes.append(
                f"The mass balance of {describe_years(both)} was calibrated on. Those are validation years for"
                " discharge only."
            )
    return Part(warnings=warnings, notes=notes)
