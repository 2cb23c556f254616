"""Figures of a transfer: the duration curve with its range, and the method's skill on the donors."""

import numpy as np
import pandas as pd

from headwater._report import style
from headwater._report.canvas import Canvas, Plot, logarithmic

_MAX_NAMED = 45


def duration(canvas: Canvas, curve: pd.DataFrame) -> Plot:
    (axes,) = canvas.panels(3.6)
    exceeded = curve["exceeded_percent"]
    axes.fill_between(exceeded, curve["q05_m3s"], curve["q95_m3s"], color=style.PREDICTION, lw=0, label="90 % range")
    if curve["observed_m3s"].notna().any():
        axes.plot(exceeded, curve["observed_m3s"], color=style.OBSERVED, label="Observed")
    axes.plot(exceeded, curve["discharge_m3s"], "--", color=style.SIMULATED, label="Simulated")
    if (highest := curve["q95_m3s"].max()) > 0:
        axes.set_yscale("log")
        axes.set_ylim(max(curve[["q05_m3s", "observed_m3s"]].min().min(), highest * 1e-4) / 1.3, highest * 1.3)
        logarithmic(axes.yaxis)
    axes.set(xlabel="Share of time exceeded (%)", ylabel=style.DISCHARGE, xlim=(0, 100))
    canvas.legend(axes)
    caption = "From all time steps after the warm-up. The range is that of each point of the curve, and not of a day."
    return Plot("Flow duration curve", caption)


def leave_one_out(canvas: Canvas, trials: pd.DataFrame) -> Plot:
    trials = trials.sort_values("nse")
    skill, bias = canvas.panels(1.6 + 0.15 * min(len(trials), _MAX_NAMED), 1, 2, sharey=True)
    rows, held = np.arange(len(trials)), trials["held"].to_numpy(bool)
    for column, label, look, colour in (
        ("uncalibrated_nse", "Defaults", "x", style.OBSERVED),
        ("calibration_nse", "Its own calibration", "|", style.SOURCE_COLOURS["rain"]),
        ("nse", "The others' sets", "o", style.SIMULATED),
    ):
        skill.plot(trials[column].clip(lower=0), rows, look, color=colour, ms=5, label=label)
    bias.barh(rows[held], trials["pbias_percent"][held], color=style.INTERVAL)
    if not held.all():
        bias.barh(rows[~held], trials["pbias_percent"][~held], color=style.ACCENT, label="Mean flow outside the range")
    bias.axvline(0, color=style.OBSERVED, lw=0.6)
    named = slice(len(trials) if len(trials) <= _MAX_NAMED else 0)
    skill.set_yticks(rows[named], trials["donor"].iloc[named], fontsize=8)
    skill.set(xlabel="NSE", xlim=(-0.02, 1), ylim=(-1, len(trials)))
    bias.set_xlabel("Bias with the others' sets (%)")
    canvas.legend(skill, bias)
    caption = "Each gauged basin is simulated as if it had no gauge. An NSE below 0 is drawn at 0."
    return Plot("Skill on the donors, each left out", caption)
