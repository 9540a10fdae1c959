"""How the two kinds of lidar weigh the air along a beam."""

import attrs
import numpy as np

import wakeframe as wf

TAILS = 8  # Rayleigh lengths, which hold 92 % of the weight; the rest is lost in the noise


@attrs.frozen(kw_only=True, slots=False)  # so that one class can derive from both
class ContinuousWave(wf.Lidar):
    """A Lorentzian around the focus, whose width grows with the square of the distance."""

    wavelength: wf.Value = wf.parameter(1.565e-6, unit="m", range=(1e-7, 2e-5))
    """Of a continuous-wave lidar's laser."""
    beam_radius: wf.Value = wf.parameter(0.028, unit="m", range=(1e-3, 1), doc="at the lens")
    spectra: bool = True

    def weighting(self, offset: wf.Array, distance: wf.Array) -> wf.Value:
        rayleigh_length = self.wavelength * distance**2 / (np.pi * self.beam_radius**2)
        return (np.abs(offset) <= TAILS * rayleigh_length) / (rayleigh_length**2 + offset**2)


@attrs.frozen(kw_only=True, slots=False)  # so that one class can derive from both
class Pulsed(wf.Lidar):
    """A Gaussian pulse that passes through a gate."""

    gate_length: wf.Value = wf.parameter(30.0, unit="m", range=(0.1, 1000))
    """Of a pulsed lidar."""
    pulse_length: wf.Value = wf.parameter(26.0, unit="m", range=(0.1, 1000), doc="at half height")

    def weighting(self, offset: wf.Array, distance: wf.Array) -> wf.Value:
        from scipy.special import erf

        radius = self.pulse_length / (2 * np.sqrt(np.log(2)))
        half_gate = self.gate_length / 2
        return erf((offset + half_gate) / radius) - erf((offset - half_gate) / radius)
