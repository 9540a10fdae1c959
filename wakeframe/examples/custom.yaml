# A turbine's curves (synthetic), with a preset, a preset with changes, a parameter sweep and a model built from parts.
study: compare
title: Variations on a wake model, for a synthetic turbine
turbine: {diameter: 90, hub_height: 80, curves: synthetic_turbine.csv}
conditions:
  offshore: {speed: 9, ti: 0.06, shear: 0.11, air_density: 1.25}
  stable night: {speed: 7, ti: 0.04, shear: 0.30, stability: stable}
distances: [3, 5, 7, 10]
models:
  default: default
  more mixing: {type: keck-c, eddy_viscosity: {k2: 0.03}, meandering: {eddy_size: 1}}
  keck: {type: keck, eddy_viscosity.k1: [0.05, 0.15]}
  from parts:
    type: dwm
    rotor: {type: joukowsky, tip_speed_ratio: 9}
    initial_deficit: madsen
    eddy_viscosity: keck-stability
    added_turbulence: conti
    meandering: statistical
