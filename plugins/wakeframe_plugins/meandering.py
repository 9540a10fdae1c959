"""Where the wake's centre is. Lengths are in R."""

import attrs
import numpy as np

import wakeframe as wf

__all__ = ["NoMeandering", "Statistical"]


@attrs.frozen
class NoMeandering(wf.Meandering):
    """The centre stays on the rotor's axis."""

    name = "none"

    def spread(self, x: float, flow: wf.Flow) -> tuple[wf.Value, wf.Value]:
        return 0.0, 0.0


@attrs.frozen
class Statistical(wf.Meandering):
    """A Gaussian centre, carried by the Kaimal spectra of v and w below the cut-off frequency."""

    reference = "Reinwardt et al. (2020), Eqs. 18-20; Conti et al. (2021), Eq. 4"

    eddy_size: wf.Value = wf.parameter(
        2.0,
        unit="D",
        range=(0.1, 50),
        reference="Reinwardt (2020), Eq. 18",
        doc="sets the cut-off frequency, U / (eddy_size D)",
    )
    advection_speed: wf.Value = wf.parameter(
        1.0, unit="U", range=(0.2, 1.5), reference="Conti (2021), Eq. 4", doc="of the wake"
    )
    sigma_v_ratio: wf.Value = wf.parameter(
        0.8, range=(0, 3), reference="IEC 61400-1", doc="sigma_v / sigma_u, unless measured"
    )
    sigma_w_ratio: wf.Value = wf.parameter(
        0.5, range=(0, 3), reference="IEC 61400-1", doc="sigma_w / sigma_u, unless measured"
    )
    length_scale: wf.Value | None = wf.parameter(
        None,
        unit="m",
        range=(0.001, 1000),
        reference="IEC 61400-1",
        doc="Kaimal's Lambda; by default 0.7 hub heights",
    )

    def spread(self, x: float, flow: wf.Flow) -> tuple[wf.Value, wf.Value]:
        scale = 0.7 * flow.hub_height if self.length_scale is None else self.length_scale
        v = self._slow_part(flow.sigma_v, self.sigma_v_ratio, 2.7 * scale, flow)
        w = self._slow_part(flow.sigma_w, self.sigma_w_ratio, 0.66 * scale, flow)
        return v * x / self.advection_speed, w * x / self.advection_speed

    def _slow_part(
        self, measured: wf.Value, ratio: wf.Value, length: wf.Value, flow: wf.Flow
    ) -> wf.Array:
        """The standard deviation of one component below the cut-off, over the mean speed."""
        speed = np.where(flow.speed > 0, flow.speed, np.inf)
        intensity = np.where(np.isnan(measured), ratio * flow.ti, measured / speed)
        # The integral of 4 (L/U) / (1 + 6 f L/U)^(5/3) from 0 to the cut-off.
        share = 1 - (1 + 6 * length / (self.eddy_size * flow.diameter)) ** (-2 / 3)
        return intensity * np.sqrt(share)
