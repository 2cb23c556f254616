"""The page around the figures, and its summary in a notebook."""

import base64
import re
from collections.abc import Mapping, Sequence
from typing import Any

import jinja2
import pandas as pd
import yaml
from markupsafe import Markup, escape

from headwater._report import hydrograph_chart
from headwater._report.canvas import as_file, settings
from headwater._report.figures.catalogue import Drawn
from headwater._report.finding import finding
from headwater._report.outlook import day_name
from headwater._report.tables.headline import headline_tables
from headwater._report.tables.parameters import glue_parameters, study_parameters
from headwater._report.tables.trace import trace_tables
from headwater._summaries.summary import Summary

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("headwater._report", "templates"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters["code_spans"] = lambda text: Markup(re.sub("`([^`]+)`", r"<code>\1</code>", str(escape(text))))
_KINDS = {
    "run": "Simulation",
    "glue": "GLUE uncertainty analysis",
    "check": "Check of the inputs",
    "trace": "Trace",
    "batch": "Many basins",
    "transfer": "Flow without a gauge",
    "outline": "Outline of the basin",
    "bands": "Elevation bands",
    "snow-cover": "Snow cover",
    "forecast": "Forecast",
    "hindcast": "Forecasts of past dates",
    "project": "Climate projection",
    "select-models": "Selection of climate models",
    "bias-correct": "Bias correction",
    "calibrate": "Calibration",
    "attribute": "Attribution",
    "strategies": "Calibration strategies",
    "sensitivity": "Sensitivity analysis",
}


def render(summary: Summary, tables: Mapping[str, pd.DataFrame], figures: Mapping[str, Drawn]) -> str:
    with settings(users_style=False):
        images = {name: as_file(drawn.figure, "svg", for_print=False) for name, drawn in figures.items()}
    chart: dict[str, Any] = {"chart": None}
    if "series" in tables:
        chart = {
            "chart": hydrograph_chart.hydrograph_chart(summary, tables["series"]),
            "library": hydrograph_chart.library(),
            "starter": hydrograph_chart.starter(),
        }
    return _TEMPLATES.get_template("report.html").render(
        **_opening(summary),
        **chart,
        facts=[
            *headline_tables(summary),
            *([glue_parameters(summary, tables["members"])] if "glue" in summary else ()),
            *(trace_tables(summary, tables["trace"], 8) if "trace" in tables else ()),
        ],
        figures=[(name, drawn, base64.b64encode(images[name]).decode("ascii")) for name, drawn in figures.items()],
        last_facts=list(study_parameters(summary)) if summary["command"] == "run" else [],
        study=yaml.safe_dump(summary["study"], sort_keys=False, allow_unicode=True, default_flow_style=None),
    )


def render_for_notebook(summary: Summary, figure_names: Sequence[str]) -> str:
    return _TEMPLATES.get_template("notebook.html").render(
        **_opening(summary), facts=headline_tables(summary), figure_names=figure_names
    )


def render_index(title: str, reports: Sequence[tuple[str, str, Summary]]) -> str:
    """A page of what synthetic examples found. Each report is given by its question, its address and its summary."""
    entries = [(question, address, summary, finding(summary)) for question, address, summary in reports]
    return _TEMPLATES.get_template("index.html").render(title=title, reports=entries, chart=None)


def _opening(summary: Summary) -> dict[str, Any]:
    subtitle = ", ".join(filter(None, [_KINDS[summary["command"]], _years(summary)]))
    return {"title": summary["name"], "subtitle": subtitle, "finding": finding(summary), "summary": summary}


def _years(summary: Summary) -> str:
    """Those that the result is about. For a climate command, they are not those of the study's run."""
    if projection := summary.get("project"):
        future = projection["future"] or "a changed climate"
        return f"{future} against {projection['present']}"
    if forecast := summary.get("forecast"):
        return f"issued on {day_name(forecast['issue_date'], with_year=True)}"
    if hindcast := summary.get("hindcast"):
        return f"water years {hindcast['years']}"
    if selection := summary.get("select_models"):
        return f"{selection['future']} against {selection['reference']}"
    if correction := summary.get("bias_correct"):
        return f"fitted on {correction['reference']}"
    study = summary["study"]
    return f"{study['start']} to {study['end']}" if "start" in study else ""
