"""Results as frames, plots, files and pages."""

from .plots import plot_result, plot_sweep
from .tables import result_frame, sweep_frame

__all__ = ["plot_result", "plot_sweep", "result_frame", "sweep_frame"]
