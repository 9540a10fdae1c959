study: steering
turbine: {diameter: 90, hub_height: 80, curves: ../inputs/curves.csv}
spacing: 5
ahead: 1
models:
  qian: qian
  dwm: default
conditions:
  west: {speed: 8, ti: 0.07, shear: 0.14, direction_spread: 3}
directions: {from: 258, to: 282, step: 4}
yaws: {from: -20, to: 20, step: 10}
vane: {bias: 2}
periods: ../inputs/steered.csv
