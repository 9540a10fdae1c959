"""Published sets of uncertain parameters."""

import numpy as np

from wakeframe.inference.distributions import Distribution
from wakeframe.inference.joint import Joint, repaired


def conti_2021() -> Joint:
    """Conti et al. (2021), Tables 4 and 5, for the preset `conti`. Entries below 0.01 are 0."""
    normals = {
        "eddy_viscosity.k1": (0.081, 0.017),
        "eddy_viscosity.k2": (0.015, 0.003),
        "added_turbulence.km1": (1.33, 0.14),
        "added_turbulence.kq1": (-0.02, 0.014),
        "added_turbulence.km2": (-5.61, 0.97),
        "added_turbulence.kq2": (1.09, 0.09),
        "meandering.eddy_size": (2.5, 0.3),
        "tracking_error_y": (0.0, 1.5),
        "tracking_error_z": (0.0, 1.5),
    }
    above_diagonal = [
        *(-0.73, -0.15, -0.02, 0.02, -0.06),
        *(-0.12, 0, 0, -0.01),
        *(-0.61, -0.21, -0.57),
        *(0.19, -0.26),
        -0.47,
    ]
    correlation, table = np.eye(len(normals)), np.zeros((6, 6))
    table[np.triu_indices(6, 1)] = above_diagonal
    correlation[:6, :6] = repaired(np.eye(6) + table + table.T, "Conti's Table 5")
    marginals = {name: Distribution(normal=pair) for name, pair in normals.items()}
    return Joint(marginals, correlation, {"deficit": 0.02, "added_intensity": 0.03})


PUBLISHED = {"conti-2021": conti_2021}

PRESETS = ("iec", "madsen", "keck", "keck-c", "conti")  # that results are set beside
