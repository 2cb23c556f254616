"""Which donors serve a basin, and what is doubtful about them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from headwater._results.parts import Part
from headwater._study.data import StudyData
from headwater._workflows.transfer.donors import Batch, Donor
from headwater._workflows.transfer.leave_one_out import DONORS, by_likeness
from headwater._workflows.transfer.likeness import TRAITS, Basin, remoteness, unlike_in
from headwater._workflows.transfer.nesting import GUESSED, NONE, SAME, Nesting
from headwater._workflows.transfer.sets import Carried, acting_parameters
from headwater._workflows.transfer.weather_source import other_variables, signs_of_another_source
from headwater_core.base.diagnostics import listed, plural
from headwater_core.component.instance import ComponentNode
from headwater_core.component.members import split_column

_REMOTE = 0.7


class Choice(NamedTuple):
    ranked: list[Donor]
    """All that may serve, the most similar first."""
    left_out: dict[str, str]
    are_alike: bool
    """Whether the donors' own errors say anything of the target's."""
    review: Part

    @property
    def chosen(self) -> list[Donor]:
        return self.ranked[:DONORS]


def choose(target: Basin, batch: Batch, nesting: Nesting) -> Choice:
    nested = nesting.with_target(target, [*batch.donors, *batch.poor])
    ranked = by_likeness(target, [each for each in batch.donors if each.folder not in nested])
    notes = [f"The donor {name} is left out: {why}" for name, why in nested.items()]
    if GUESSED in nested.values():
        notes.append(f"To end the guessing, give outlines, or name the nested donors with `--nested`, or `{NONE}`.")
    if target.data.inputs.discharge:
        notes.append("The observed discharge is only scored. Here no parameter or start is taken from it.")
    doubts, warnings = [], []
    if batch.left_out:
        name, why = next(iter(batch.left_out.items()))
        warnings.append(f"{plural(len(batch.left_out), 'basin')} of the batch cannot serve. The first is {name}: {why}")
    if chosen := ranked[:DONORS]:
        twins = [each for each in batch.donors if nested.get(each.folder) == SAME]
        doubts = list(_unlike(target, chosen))
        if signs := list(signs_of_another_source(target, chosen, twins)):
            doubts.append(
                f"The weather may be of another source than the donors': {'; '.join(signs)}. Their sets correct the"
                " errors of their own weather, and may be far off with any other. Use the same source for all."
            )
        warnings += [*other_variables(target, chosen), *_other_options(target.data, chosen)]
        if coarse := [each.folder for each in ranked if len(each.data.observed_spans)]:
            warnings.append(
                f"The gauges of {listed(coarse, 3)} give means over several steps, which vary less than single steps."
                " The ranges of the series and of the duration curve may be too narrow."
            )
        notes.append("The weather's source was compared with the donors' by a few signs, which can miss a difference.")
        notes.append(
            "Nesting is certain only between basins with outlines. Otherwise it is guessed, and can be missed. State"
            " what you know with `--nested`."
        )
    review = Part(warnings=warnings, notes=notes, first_warnings=doubts, lineage=batch.lineage)
    return Choice(ranked, nested | batch.left_out, not doubts, review)


def _unlike(target: Basin, chosen: list[Donor]) -> Iterator[str]:
    if all(unlike_in(target, each) for each in chosen):
        nearest = chosen[0]
        traits = [
            f"{TRAITS[name].label} ({nearest.traits[name]:,.{0 if abs(nearest.traits[name]) > 99 else 1}f} against"
            f" {target.traits[name]:,.{0 if abs(target.traits[name]) > 99 else 1}f} {TRAITS[name].shown})"
            for name in unlike_in(target, nearest)
        ]
        yield (
            f"No donor is like this basin. The most similar, {nearest.folder}, differs in {listed(traits)}. The flow"
            " may be far off. Add similar basins to the batch."
        )
    if min(remoteness(target, each) for each in chosen) > _REMOTE:
        yield (
            "No donor is like this basin in its storms: they lie in another region, or their weather is of another"
            " source. The flow may be far off. Add basins of this region to the batch."
        )


def _other_options(data: StudyData, chosen: list[Donor]) -> Iterator[str]:
    def options(study: StudyData) -> dict[str, object]:
        return {
            f"{node.id}.{each.name}": node.kernel_inputs.options.get(each.name)
            for node in study.network
            if isinstance(node, ComponentNode)
            for each in node.spec.options
            if each.kind == "choice" and each.default  # the others follow from the basin
        }

    if names := [
        name for name, own in options(data).items() if any(options(each.data)[name] != own for each in chosen)
    ]:
        yield f"Some donors were calibrated with other values of {listed(names)}, and may not fit this study."


def kept_parameters(data: StudyData) -> frozenset[str]:
    """As in a calibration, a value that the study gives stays only if it has no range."""
    return data.given - {each.name for each in data.ranges}


def review_sets(data: StudyData, choice: Choice, carried: Carried) -> Part:
    taken = {split_column(column)[0] for column in carried.members.columns}
    acting, warnings, notes = acting_parameters(data).keys(), [], []
    calibrated = {name for each in choice.chosen for name in each.parameters.calibrated & each.parameters.values.keys()}
    if replaced := sorted(taken & data.given):
        warnings.append(
            f"The donors' values replace the study's of {listed(replaced)}. To keep one, leave it without a range, as"
            " with `ranges: {keep_defaults: true}`."
        )
    if kept := sorted(calibrated & acting & kept_parameters(data)):
        warnings.append(
            f"The study's own values of {listed(kept)} stay, although the donors' sets were fitted with others. The"
            " test on the donors does not cover that."
        )
    if lacking := [each.name for each in data.ranges if each.name in (acting | data.given) - taken]:
        warnings.append(
            f"No donor has a calibrated value of {listed(lacking)}, so the study's or the default is used. The range"
            " leaves out its uncertainty."
        )
    if outside := [
        each.name
        for each in data.ranges
        for column, values in carried.members.columns.items()
        if split_column(column)[0] == each.name and np.any((values < each.low) | (values > each.high))
    ]:
        warnings.append(f"Some donors' values of {listed(dict.fromkeys(outside))} lie outside this study's ranges.")
    if carried.filled:
        notes.append(
            f"Some donors have no value of {listed(carried.filled)} that acts in their own basin. Their sets take the"
            " median of the most similar donors that have one."
        )
    if unused := sorted(calibrated - acting):
        notes.append(f"{plural(len(unused), 'parameter')} of the donors cannot act here: {listed(unused)}.")
    return Part(warnings=warnings, notes=notes)
