# Fatigue of a synthetic turbine against the offset of a neighbour's wake. It peaks in partial wake.
study: loads
title: Fatigue behind a neighbour, for a synthetic turbine
turbine: {openfast: synthetic_turbine.fst}
conditions:
  offshore: {speed: 9, ti: 0.06, shear: 0.1}
neighbour:
  distance: 5
  offset: [-2, -1.25, -0.9, -0.6, -0.3, 0, 0.3, 0.6, 0.9, 1.25, 2]
grid: {ny: 12, nz: 12, dt: 0.5}
seeds: [1, 2]
