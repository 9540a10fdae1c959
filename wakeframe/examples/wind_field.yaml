# Waked turbulent inflow for a turbine in half wake, ready for OpenFAST or HAWC2.
study: wind_field
title: Inflow 4 and 7 D behind a synthetic turbine
turbine: {diameter: 90, hub_height: 80, curves: synthetic_turbine.csv}
conditions:
  offshore: {speed: 9, ti: 0.08, shear: 0.11, veer: 3}
distances: [4, 7]  # rotor diameters
model: {type: keck-c, meandering: passive-tracer}
turbulence: {type: mann, length_scale: 33.6, gamma: 3.9}
grid: {width: 110, height: 110, ny: 21, nz: 21, dt: 0.25, offset_y: 45}  # m and s
duration: 600
seeds: [1, 2]
export: [turbsim, hawc2]
