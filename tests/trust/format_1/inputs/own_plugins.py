"""A user's plugins, as they were written against the first release."""

import attrs
import numpy as np

import wakeframe as wf


@attrs.frozen
class SlowOnset(wf.EddyViscosity):
    """Mixing that sets in over a given distance."""

    reference = "A synthetic closure"
    shear_scale = "keck"

    k1: wf.Value = wf.parameter(0.09, range=(0, 1))
    onset: wf.Value = wf.parameter(3.0, unit="D", range=(0.1, 20))

    def ambient(self, x, flow):
        return self.k1 * flow.ti

    def shear(self, x, flow):
        return 0.02 * (1 - np.exp(-x / (2 * self.onset)))


@attrs.frozen
class HubGauge(wf.LoadModel):
    """Loads that follow the wind at the hub."""

    def series(self, turbine, wind, air_density):
        u = wind.at(wind.grid.time, 0, turbine.hub_height)[0]
        return {"power": 1400 * air_density * u**3, "mast_moment": 900 * u**2}
