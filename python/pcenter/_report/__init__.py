"""Results as frames, plots, files and pages."""

from .layers import result_geoframe
from .notebook import alternatives_html, result_html, sweep_html
from .plots import plot_result, plot_sweep
from .tables import alternatives_frame, result_frame, sweep_frame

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
