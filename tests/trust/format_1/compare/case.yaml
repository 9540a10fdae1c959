study: compare
title: A plugin, a sweep and a yawed model
description: The measurements are synthetic.
plugins: [../inputs/own_plugins.py]
turbine: {diameter: 90, hub_height: 80, curves: ../inputs/curves.csv}
conditions:
  west: {speed: 9, ti: 0.08, shear: 0.14, sigma_v: 0.6, sigma_w: 0.4, direction_spread: 2}
  yawed: {speed: 7, ti: 0.05, yaw: 15, veer: 4, stability: stable, air_density: 1.1}
distances: [1.5, 5]
y: [-45, 0, 30]
z: [60, 80]
models:
  own: {type: keck, eddy_viscosity: {type: slow-onset, onset: [2, 5]}}
  analytical: bastankhah
observations:
  peaks: {condition: west, frame: meandering, x_D: [3, 5], max_deficit: [0.55, 0.42], error: 0.02}
  line: {condition: yawed, x_D: 5, y_D: [-0.5, 0, 0.5], u_ratio: [0.7, 0.68, 0.93]}
