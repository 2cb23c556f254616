"""The flow of a basin without a gauge, from the parameter sets of similar calibrated basins."""

import os
from collections.abc import Sequence

import numpy as np
import pandas as pd

from headwater._engine.workers import Workers
from headwater._ensemble.evaluation import Evaluator
from headwater._ensemble.evidence.sources import SHARE_COLUMNS
from headwater._ensemble.failures import failure_warnings
from headwater._ensemble.member_columns import meaning_of
from headwater._ensemble.single_run import simulate_in_full
from headwater._ensemble.space import Space, chosen_seed, for_sampling
from headwater._methods.sampling import sampler
from headwater._methods.transfer_range import NO_ERRORS, half_widths
from headwater._results.parts import Part, make_result
from headwater._results.result import Result
from headwater._results.run_outputs import overridden_warnings
from headwater._runtime.result_table import ResultTable
from headwater._runtime.threads import thread_count
from headwater._study.data import StudyData
from headwater._study.provenance import study_provenance
from headwater._study.ranges import parameters_by_name
from headwater._study.study import Study, data_of
from headwater._study.ungauged import set_up_without_gauge
from headwater._workflows.transfer.choice import choose, kept_parameters, review_sets
from headwater._workflows.transfer.donors import Batch, read_batch
from headwater._workflows.transfer.leave_one_out import flows_of, leave_one_out
from headwater._workflows.transfer.likeness import Basin
from headwater._workflows.transfer.nesting import Nesting
from headwater._workflows.transfer.sets import carry
from headwater._workflows.transfer.tables import mean_series, outputs
from headwater_core.base.diagnostics import InputError, plural
from headwater_core.base.typing import Floats, Integers
from headwater_core.component.members import Members, split_column
from headwater_core.kernel.layout import LANES

_FEWEST_TESTED = 5
_BY_PRIORS = (
    "No donor serves this basin, so the sets are drawn from the priors. That is worth little: nothing corrects the"
    " precipitation, which in mountains can be off by a third or more, so the range is very wide, and nothing here has"
    " tested it. Give `--donors` a batch of calibrated basins nearby."
)


def transfer(
    study: Study,
    *,
    donors: Result | str | os.PathLike[str] | None = None,
    nested: str | Sequence[str] = (),
    seed: int | None = None,
    threads: int | None = None,
    quiet: bool = False,
) -> Result:
    """Simulate a basin without a gauge, with the parameter sets of the most similar calibrated basins.

    Any observed discharge is only scored. The basin itself, and those nested with it, are no donors.

    Parameters
    ----------
    study : Study
        From `load`.
    donors : Result, str or path, optional
        A `batch` of ``"calibrate"``, or its folder. Its basins' input files must still be there. Without it, the
        sets are drawn from the priors.
    nested : str or sequence of str, optional
        The folders of the donors that are nested with this basin, or ``"none"``. Either ends the guessing of them.
        An entry such as ``"upper,lower"`` names donors that are nested with each other.
    seed : int, optional
        The seed of the draws from the priors. The default is the study's.
    threads : int, optional
        How many processor cores to use. The default is all. Results do not depend on it.
    quiet : bool, default False
        Show no progress bar.

    Returns
    -------
    Result
        The tables ``series`` and ``duration``, with the mean of the sets' simulations and its 90 % range, and
        ``members``. With donors, also ``donors`` and ``leave_one_out``.

    Examples
    --------
    >>> result = headwater.transfer(headwater.load("mountain/study.yaml"), quiet=True)  # or with donors="all"
    >>> low, high = result.summary["transfer"]["mean_range_m3s"]
    >>> high > 2 * low  # the priors alone say little
    True
    """
    data, workers = data_of(study), Workers(thread_count(threads))
    if data.network.has_external:
        raise InputError(f"{data.where('model')}: transfer takes no external component. Use Headwater's own.")
    if data.sites:
        raise InputError(
            f"{data.where('network')}: transfer compares single basins. Give it the catchment as one, and then give its"
            " result to the network as `--sets`. If any node has a gauge, `calibrate` the network instead."
        )
    for node in data.network:
        node.check_can_vary()
    data, seed = set_up_without_gauge(data), chosen_seed(data, seed)
    target, batch = Basin(data), Batch() if donors is None else read_batch(donors, data, quiet)
    nesting = Nesting(nested, [*(each.folder for each in batch.donors), *batch.left_out])
    choice = choose(target, batch, nesting)
    trials, errors = leave_one_out(choice.ranked, nesting, workers, quiet)
    is_tested = choice.are_alike and len(trials) >= _FEWEST_TESTED
    groups = [] if is_tested else [_from_priors(data, seed)]
    if choice.chosen:
        carried = carry(data, [each.parameters for each in choice.ranked], len(choice.chosen), kept_parameters(data))
        groups, review = [carried.members, *groups], review_sets(data, choice, carried)
    else:
        review = Part(warnings=overridden_warnings(data), first_warnings=[_BY_PRIORS])
    runs = [_working(data, each, workers) for each in groups]
    rows, flows, failures = runs[0]
    members = groups[0].take(rows)
    names = [choice.chosen[row].folder for row in rows] if choice.chosen else None
    widths = half_widths(errors) if len(errors) > 1 else NO_ERRORS
    samples = [each[1] for each in runs]
    if len(samples) > 1:  # the donors' flow may lie at one end of the priors', so their spread also goes around it
        samples.append(samples[1] * flows.mean() / (np.median(samples[1].mean(axis=0)) or 1))
    series = mean_series(data, members, workers)
    return make_result(
        study_provenance(data, "transfer", seed),
        choice.review,
        review,
        Part(warnings=[*failures, *(_too_few(len(trials)) if choice.chosen else ())]),
        outputs(target, choice, series, trials, widths, samples, is_tested),
        _members(data, members, flows, names, workers),
    )


def _from_priors(data: StudyData, seed: int) -> Members:
    space = Space(for_sampling(data, "transfer").ranges, held=data.held)
    return space.members(space.at_quantiles(sampler("latin_hypercube", len(space), seed)(LANES), data.priors))


def _working(data: StudyData, members: Members, workers: Workers) -> tuple[Integers, Floats, list[str]]:
    """The rows of the sets that run here, their flows, and a warning of the others."""
    flows = flows_of(data, members, workers)
    failed = ~np.isfinite(flows.sum(axis=0))
    warnings = failure_warnings(data, members, failed, "They are left out.")
    if failed.all():
        raise InputError(f"{data.where('model')}: no set runs in this basin. Check the study with `run`.", warnings)
    return np.flatnonzero(~failed), flows[:, ~failed], warnings


def _too_few(tested: int) -> list[str]:
    if tested >= _FEWEST_TESTED:
        return []
    return [
        f"The method could be tested on {plural(tested, 'donor')}, which is too few to know its errors. The range is"
        " widened to that of the priors. Add basins to the batch."
    ]


def _members(data: StudyData, members: Members, flows: Floats, donors: list[str] | None, workers: Workers) -> Part:
    """For a workflow that takes one set, that nearest to the mean flow is selected. Its run is reviewed."""
    counted = flows[data.periods.after_warm_up]
    selected = int(((counted - counted.mean(axis=1, keepdims=True)) ** 2).sum(axis=0).argmin())
    scores = Evaluator(data, data.periods.steps, list(SHARE_COLUMNS.values()))(members, workers)
    frame = pd.DataFrame({**members.columns, **scores, "selected": np.arange(members.count) == selected})
    frame = frame.assign(donor=donors) if donors else frame
    known = {name: each for name, (_, each) in parameters_by_name([node.spec for node in data.network]).items()}
    meanings = {
        column: meaning_of(column) or ((own := known[split_column(column)[0]]).units, own.description)
        for column in map(str, frame.columns)
    }
    findings = simulate_in_full(data, members.take([selected])).findings
    whose = f"the set of {donors[selected]}" if donors else "a typical set"
    return Part(
        tables={"members": ResultTable(frame, meanings, row="member")},
        warnings=[f"With {whose}: {each.text}" for each in findings],
    )
