"""Keck's velocity and length scales by stability class and hub height, per unit TI.

Condensed from the tables of FUSED-Wake, which assume a rotor radius of 40 m. Outside the three
heights the nearest one holds.
"""

import numpy as np

import wakeframe as wf

HEIGHTS = [40.0, 100.0, 160.0]  # m; the rows run from very unstable to very stable
MIXING = np.array(
    [
        [1.047, 1.057, 0.986],
        [1.017, 1.097, 1.070],
        [0.980, 1.105, 1.134],
        [0.925, 1.051, 1.135],
        [0.842, 0.979, 1.108],
        [0.611, 0.716, 0.938],
        [0.416, 0.566, 0.947],
    ]
)
SHEAR = np.array(
    [
        [0.493, 0.297, 0.219],
        [0.536, 0.342, 0.254],
        [0.628, 0.439, 0.318],
        [0.788, 0.621, 0.519],
        [0.986, 0.775, 0.618],
        [1.670, 1.427, 0.978],
        [2.752, 2.004, 0.874],
    ]
)


def small_eddy_mixing(flow: wf.Flow) -> wf.Array:
    """u* l* of the eddies smaller than 2 D."""
    return _look_up(MIXING, flow)


def boundary_layer_shear(flow: wf.Flow) -> wf.Array:
    """u* / l* of the whole boundary layer."""
    return _look_up(SHEAR, flow)


def _look_up(table: wf.Array, flow: wf.Flow) -> wf.Array:
    row = np.rint(flow.stability).astype(int) + 3
    position = np.interp(flow.hub_height, HEIGHTS, [0, 1, 2])
    column = np.minimum(position, 1).astype(int)
    return table[row, column] + (position - column) * (table[row, column + 1] - table[row, column])
