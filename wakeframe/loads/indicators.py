"""Predicted against measured statistics: Conti et al. (2020), sections 4.4 and 4.5."""

import math

import numpy as np
import xarray as xr

from wakeframe.core.parameters import Array

SPEED_BIN = 2.0  # m/s


def indicators(predicted: xr.DataArray, measured: xr.DataArray) -> xr.Dataset:
    """Over the periods that have both. R2 is the squared correlation, and needs three."""
    both = predicted.notnull() & measured.notnull()
    count = both.sum("period")

    def mean(values: xr.DataArray) -> xr.DataArray:
        return values.where(both).sum("period") / count.where(count > 0)

    def nonzero(values: xr.DataArray) -> xr.DataArray:
        return values.where(values != 0)

    bias = mean(predicted) / nonzero(mean(measured))
    a, b = predicted - mean(predicted), measured - mean(measured)
    scatter = mean((predicted / nonzero(measured) - bias) ** 2) ** 0.5
    r2 = mean(a * b) ** 2 / nonzero(mean(a * a) * mean(b * b))
    uncertainty, r2 = scatter.where((count > 1) & bias.notnull()), r2.where(count > 2)
    return xr.Dataset({"bias": bias, "uncertainty": uncertainty, "r2": r2, "compared": count})


def speed_bins(speed: Array) -> Array:
    return SPEED_BIN * np.floor(speed / SPEED_BIN + 0.5)


def response_surface(inputs: Array, outputs: Array) -> Array:
    """A plane's slopes on (input, output), with inputs from 0 to 1 and outputs over their mean.

    Both are on (period, ...). NaN for an input that does not vary, or if they vary together.
    """
    slopes = np.full((inputs.shape[1], outputs.shape[1]), np.nan)
    whole = np.isfinite(outputs).any(axis=1)
    inputs, outputs = inputs[whole], outputs[whole]
    if len(inputs) < 3:
        return slopes
    varied = np.ptp(inputs, axis=0) > 1e-9
    scaled = (inputs - inputs.min(axis=0))[:, varied] / np.ptp(inputs, axis=0)[varied]
    design = np.column_stack([np.ones(len(inputs)), scaled])
    if len(design) > design.shape[1] == np.linalg.matrix_rank(design, 1e-6):
        means = np.abs(outputs.mean(axis=0))
        slopes[varied] = (np.linalg.pinv(design) @ outputs)[1:] / np.where(means, means, np.nan)
    return slopes


def weibull_shares(speed: Array, weight: xr.DataArray, scale: float, shape: float) -> xr.DataArray:
    """Each period's share of the time: its bin's by Weibull, which its periods divide by weight."""
    bins = xr.DataArray(speed_bins(speed), dims="period")
    low, high = ((bins + side * SPEED_BIN / 2).clip(0) / scale for side in (-1, 1))
    of_bin = weight.groupby(bins.rename("bin")).sum().sel(bin=bins).drop_vars("bin")
    return (math.e ** -(low**shape) - math.e ** -(high**shape)) * weight / of_bin.where(of_bin > 0)


def lifetime(
    values: xr.DataArray, shares: xr.DataArray, exponent: xr.DataArray
) -> tuple[xr.DataArray, xr.DataArray]:
    """The power mean over the periods' shares of the time, and the sum of those shares."""
    largest, covered = abs(values).max("period").clip(1e-300), shares.sum("period")
    mean = ((values / largest) ** exponent * shares).sum("period") / covered.where(covered > 0)
    return largest * mean ** (1 / exponent), covered
