"""What a result found, in two or three sentences."""

import statistics
from collections.abc import Callable, Container, Iterator, Sequence

from headwater._report.futures import projection_finding
from headwater._report.labels import (
    METHODS,
    VARIABLES,
    joined,
    lower_first,
    parameter_label,
    score_label,
    signed,
)
from headwater._report.outlook import forecast_finding, hindcast_finding
from headwater._report.tables.river import gauges_of
from headwater._report.tables.text_table import SOURCE_LABELS
from headwater._report.tables.transfer import transfer_finding
from headwater._summaries.run import Row
from headwater._summaries.summary import Summary
from headwater_core.base.diagnostics import listed, plural
from headwater_core.config.periods import describe_years

_ADJECTIVES = {"hour": "an hourly", "day": "a daily", "month": "a monthly"}
_MAX_SENTENCES = 3


def finding(summary: Summary) -> str:
    sentences = [sentence for sentence in _BY_COMMAND[summary["command"]](summary) if sentence]
    return " ".join([*_place(summary), *sentences[:_MAX_SENTENCES]])


def _place(summary: Summary) -> Iterator[str]:
    """In a network, what the sentences that follow are about."""
    if place := summary.get("place_in_network"):
        yield f"This is the flow {'that arrives at' if place['flow'] == 'inflow' else 'at'} {place['node']}."
    elif len(summary.get("network", ())) > 1 and "scores" in summary:
        scores = [own[period]["nse"] for *_, own in gauges_of(summary) if (period := _period_to_quote(own))]
        if len(known := sorted(each for each in scores if each is not None)) > (1 if summary["scores"] else 0):
            span = " to ".join(dict.fromkeys(signed(each, ".2f") for each in (known[0], known[-1])))
            yield f"At the river's {plural(len(known), 'gauge')}, the NSE is {span}."
        yield f"The outlet is {next(reversed(summary['network']))}."


def _kind_of_nse(summary: Summary) -> str:
    """By the time that an observation covers, which may be longer than the model's step."""
    days = summary.get("observation_days")
    step = summary["study"]["step"] if days is None else "day" if days == 1 else "month" if 28 <= days <= 31 else None
    return f"{_ADJECTIVES[step]} NSE" if step else f"an NSE (on means over about {days:.3g} days)"


def _period_to_quote(scored: Container[str]) -> str | None:
    """Validation if there is one, since calibration flatters a model."""
    return next((each for each in ("validation", "calibration") if each in scored), None)


def _skill(summary: Summary, subject: str) -> str:
    scores = {period: own for period, own in summary.get("scores", {}).items() if own["nse"] is not None}
    period = _period_to_quote(scores)
    if period is None:
        if "network" in summary and any(gauges_of(summary)):
            return "It has no gauge of discharge."
        return "The simulation is not scored, because the observations of discharge are missing or too few."
    nse, bias, seasonal = (scores[period].get(name) for name in ("nse", "pbias_percent", "calendar_nse"))
    assert nse is not None
    years = "in validation" if period == "validation" else "in the calibration years, with no validation"
    text = f"{subject} has {_kind_of_nse(summary)} of {signed(nse, '.2f')} {years}"
    if seasonal is not None:
        verdict = "against" if nse > seasonal else "which is no better than the"
        text += f", {verdict} {signed(seasonal, '.2f')} for the observed mean seasonal cycle alone"
    if bias is None:
        return f"{text}."
    error = f"{abs(bias):.0f} % too {'high' if bias > 0 else 'low'}" if abs(bias) >= 0.5 else "within 0.5 %"
    return f"{text}, and its mean flow is {error}."


def _sources(summary: Summary) -> str:
    shares = {source: share for source, share in summary.get("sources_percent", {}).items() if share and share >= 0.5}
    if not shares:
        return ""
    words = {"initial": "water stored at the start", "created": "water that the model creates"}
    ranges = {
        source: f" ({low:.0f} to {high:.0f})"
        for source, (low, high) in summary.get("sources_percent_range", {}).items()
    }
    parts = [
        f"{share:.0f} % {words.get(source) or SOURCE_LABELS[source].lower()}{ranges.get(source, '')}"
        for source, share in sorted(shares.items(), key=lambda item: -item[1])
    ]
    glacier = summary.get("glacier")
    doubt = ", but no observations constrain the glacier" if glacier and glacier.get("unconstrained") else ""
    meaning = ", with the ranges of 90 % of the sets" if ranges else ""
    return f"The simulated runoff is {joined(parts)}{meaning}{doubt}."


def _coverage(summary: Summary) -> str:
    scores = summary.get("prediction", {})
    period = _period_to_quote(scores)
    if period is None:
        return ""
    percent = 100 * scores[period]["coverage"]
    return f"The 95 % prediction interval contains {percent:.0f} % of the observations in {period}."


def _run(summary: Summary) -> Iterator[str]:
    yield _skill(summary, "With the study's parameters, the model")
    yield _sources(summary)
    if (glacier := summary.get("glacier")) and glacier["mass_balance_mm_we_per_year"] is not None:
        balance = signed(glacier["mass_balance_mm_we_per_year"], "+,.0f")
        yield f"The glacier's mean mass balance is {balance} mm w.e. a year."


def _calibrate(summary: Summary) -> Iterator[str]:
    yield from (_skill(summary, "The calibrated model"), _coverage(summary), _sources(summary))


def _glue(summary: Summary) -> Iterator[str]:
    glue = summary["glue"]
    if not glue["behavioural"]:
        yield f"None of the {glue['samples']:,} sampled parameter sets is behavioural, so there is no GLUE interval."
    else:
        inside = (
            ""
            if glue["pci"] is None
            else f", and their 95 % interval contains {100 * glue['pci']:.0f} % of the observations"
        )
        verb = "is" if glue["behavioural"] == 1 else "are"
        yield f"Of {glue['samples']:,} sampled parameter sets, {glue['behavioural']:,} {verb} behavioural{inside}."
    yield from (_skill(summary, "The best set"), _coverage(summary), _sources(summary))


def _attribute(summary: Summary) -> Iterator[str]:
    found = summary["attribute"]
    yield _sources(summary)
    total = next(row for row in found["trends"] if row["source"] == "total")
    slope, years = signed(total["slope_mm_per_year"] or 0, "+.2f"), describe_years(found["years"])
    verdict = "significant" if found["trend_significant"] else "not significant"
    observed = found.get("observed_trend")
    doubt = ""
    if observed and observed["differs_from_model"]:
        doubt = f", but differs from the observed trend of {signed(observed['slope_mm_per_year'], '+.2f')}"
    yield f"Its trend over {years} is {slope} mm yr⁻², which is {verdict}{doubt}."
    yield (
        f"The main driver of the simulated trend is {found['main_driver']}."
        if found["main_driver"]
        else "No main driver can be named."
    )


def _sensitivity(summary: Summary) -> Iterator[str]:
    rows = [row for row in summary["sensitivity"]["indices"] if row["total"] is not None]
    if not rows:
        yield "The Sobol indices are undefined: the score never varies, or too many runs failed."
        return
    own = sorted((row for row in rows if row["score"] == rows[0]["score"]), key=lambda row: -row["total"])

    def named(row: Row) -> str:
        return f"{row['parameter']} ({lower_first(parameter_label(row['parameter']).meaning)})"

    score, index = score_label(own[0]["score"]), own[0]["total"]
    yield f"The {score} depends most on {named(own[0])}, with a total Sobol index of {index:.2f}."
    if len(own) > 1:
        yield f"Next is {named(own[1])}, with {signed(own[1]['total'], '.2f')}."
    if idle := sum(row["total"] < 0.01 for row in own):
        yield f"For {idle} of the {len(own)} parameters, the index is below 0.01."


def _batch(summary: Summary) -> Iterator[str]:
    basins, failed = summary["batch"]["basins"], summary["batch"]["failed"]
    yield f"Of {plural(len(basins), 'basin')}, {len(basins) - failed:,} finished and {failed or 'none'} failed."
    which = " with the studies' own parameters" if summary["study"]["command"] in ("run", "attribute") else ""
    for column, what, form, unit in (
        ("annual_change_percent", "change in mean discharge", "+.0f", " %"),
        ("validation_nse", "NSE in validation", ".2f", ""),
        ("calibration_nse", "NSE in the calibration years", ".2f", ""),
    ):
        if values := [row[column] for row in basins if row.get(column) is not None]:
            low, middle, high = (signed(each(values), form) for each in (min, statistics.median, max))
            yield f"The median {what}{which} is {middle}{unit}, and the range is {low} to {high}{unit}."


def _transfer(summary: Summary) -> Iterator[str]:
    yield from transfer_finding(summary)
    yield _skill(summary, "At its own gauge, which was not used, it") if summary["scores"] else ""


def _bias_correct(summary: Summary) -> Iterator[str]:
    found = summary["bias_correct"]
    label, method = next(iter(found["methods"].items()))
    yield f"The climate model is corrected by {METHODS[method].lower()}, fitted on {found['reference']}."
    errors = {
        (row["variable"], row["method"]): row["monthly_error"] for row in found["comparison"] if row["series"] == label
    }
    temperature = next((name for name, _ in errors if name != "precip_mm"), "")
    for variable, unit in (("precip_mm", "mm a day"), (temperature, "°C")):
        before, after = errors.get((variable, "raw")), errors.get((variable, method))
        if before is not None and after is not None:
            where = f" for {label}" if label else ""
            yield (
                f"In the test years {found['held_back']}, the error in the monthly means of"
                f" {VARIABLES[variable].lower()}{where} goes from {before:.2f} to {after:.2f} {unit}."
            )


def _select_models(summary: Summary) -> Iterator[str]:
    found = summary["select_models"]
    yield (
        "The climate models are grouped by their changes in temperature and precipitation from"
        f" {found['reference']} to {found['future']}."
    )
    yield f"Selected: {'; '.join(f'{listed(models)} for {name}' for name, models in found['selected'].items())}."


def _outline(summary: Summary) -> Iterator[str]:
    yield f"An area of {summary['outline']['area_km2']:,.2f} km² drains to the gauge."
    yield f"The gauge was moved {summary['outline']['moved_m']:,.0f} m, onto the river of the DEM."
    if sub_basins := summary["outline"].get("sub_basins"):
        yield f"The points divide the basin into {plural(len(sub_basins), 'sub-basin')}."


def _bands(summary: Summary) -> Iterator[str]:
    found = summary["bands"]
    parts = f"{plural(len(found['sub_basins']), 'sub-basin')} and " if "sub_basins" in found else ""
    yield f"The basin has {found['area_km2']:,.2f} km², in {parts}{plural(found['count'], 'elevation band')}."
    yield f"Its mean elevation is {found['mean_elevation_m']:,.0f} m."
    if found["glacier_area_km2"]:
        yield f"Glaciers cover {100 * found['glacier_area_km2'] / found['area_km2']:.0f} % of it."


def _snow_cover(summary: Summary) -> Iterator[str]:
    found = summary["snow_cover"]
    yield f"Snow cover was read from {plural(found['images'], 'image')}, on {plural(found['dates'], 'date')}."
    yield f"Cloud and gaps leave {100 * found['empty_share']:.0f} % of the values empty."


def _check(summary: Summary) -> Iterator[str]:
    count = len(summary["warnings"])
    yield "The study can run."
    yield f"Read its {plural(count, 'warning')} first." if count else "No problems were found in its inputs."


def _trace(summary: Summary) -> Iterator[str]:
    yield f"These are the values of each time step, for {summary['trace']['where']}."


_BY_COMMAND: dict[str, Callable[[Summary], Iterator[str] | Sequence[str]]] = {
    "run": _run,
    "calibrate": _calibrate,
    "glue": _glue,
    "strategies": lambda summary: summary["strategies"]["finding"][:2],
    "sensitivity": _sensitivity,
    "attribute": _attribute,
    "project": projection_finding,
    "forecast": forecast_finding,
    "hindcast": hindcast_finding,
    "batch": _batch,
    "transfer": _transfer,
    "bias-correct": _bias_correct,
    "select-models": _select_models,
    "outline": _outline,
    "bands": _bands,
    "snow-cover": _snow_cover,
    "check": _check,
    "trace": _trace,
}
