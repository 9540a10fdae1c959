"""What the analytical models of a yawed wake share."""

import numpy as np

import wakeframe as wf

LEAST_TI = 0.01  # Qian's power laws fail without turbulence


def rotor(flow: wf.Flow) -> tuple[wf.Array, wf.Array, wf.Array]:
    """The thrust coefficient under the rule for high thrust, the yaw in radians, and its cosine."""
    a, g = wf.momentum_induction(flow.ct), np.radians(flow.yaw)
    return 4 * a * (1 - a) * (flow.speed > 0), g, np.maximum(np.cos(g), 1e-3)


def skew_angle(ct: wf.Array, g: wf.Array, cos: wf.Array) -> wf.Array:
    """Of the near wake, in radians: Brugger et al. (2020), Eq. A1."""
    return 0.3 * g / cos * (1 - np.sqrt(1 - ct * cos))


def qian_ti(flow: wf.Flow) -> wf.Array:
    return np.maximum(flow.ti, LEAST_TI)


def qian_thrust(flow: wf.Flow) -> wf.Array:
    """The thrust's share along the wind. The paper writes it with two conventions, mixed."""
    ct, _, cos = rotor(flow)
    return np.maximum(ct * cos, 1e-4)


def qian_growth(flow: wf.Flow, factor: wf.Value = 0.11) -> wf.Array:
    """Eq. A11."""
    return factor * qian_thrust(flow) ** 1.07 * qian_ti(flow) ** 0.2


def qian_start_width(flow: wf.Flow, factor: wf.Value = 0.23) -> wf.Array:
    """Eq. A12, in rotor diameters."""
    return factor * qian_thrust(flow) ** -0.25 * qian_ti(flow) ** 0.17
