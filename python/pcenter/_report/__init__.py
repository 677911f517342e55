"""Results as frames, plots, files and pages."""

from .files.layers import result_geoframe
from .files.tables import alternatives_frame, result_frame, sweep_frame
from .html.notebook import alternatives_html, result_html, sweep_html
from .plots.figures import plot_result, plot_sweep

__all__ = [
    "alternatives_frame",
    "alternatives_html",
    "plot_result",
    "plot_sweep",
    "result_frame",
    "result_geoframe",
    "result_html",
    "sweep_frame",
    "sweep_html",
]
