"""The item response model: its fit, and the precision that it implies."""

from formwise._analysis.irt.calibration import fit
from formwise._analysis.irt.precision import estimate_precision

__all__ = ["estimate_precision", "fit"]
