"""Plugins as a newcomer would copy them from a textbook."""

import attrs
import numpy as np

import wakeframe as wf


@attrs.frozen(eq=False)
class Bell(wf.Section):
    max_deficit: wf.Value
    sigma: wf.Value
    radius: wf.Value = attrs.Factory(lambda self: 2.45 * self.sigma, takes_self=True)

    def deficit(self, y, z):
        return self.max_deficit * np.exp(-(y**2 + z**2) / (2 * self.sigma**2))


@attrs.frozen
class Textbook(wf.WakeModel):
    """A Gaussian wake, with no clipping."""

    reference = "Bastankhah and Porté-Agel (2014)"

    k: wf.Value = wf.parameter(0.03, range=(0, 0.2))

    def sections(self, x, flow):
        widths = [self.growth(flow) * distance / 2 + 0.2 * self.beta(flow) ** 0.5 for distance in x]
        return [Bell(1 - np.sqrt(1 - flow.ct / (8 * width**2)), 2 * width) for width in widths]

    def growth(self, flow):
        return self.k

    def beta(self, flow):
        return (1 + np.sqrt(1 - flow.ct)) / (2 * np.sqrt(1 - flow.ct))
