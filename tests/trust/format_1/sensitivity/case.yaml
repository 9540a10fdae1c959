study: sensitivity
turbine: {diameter: 27, hub_height: 32.1, ct: 0.84}
conditions:
  evening: {speed: 7, ti: 0.08}
distances: [5]
model: conti
parameters:
  eddy_viscosity.k1: {uniform: [0.05, 0.11]}
  eddy_viscosity.k2: {truncated: [0.015, 0.003, 0.005, 0.03]}
  ti: {normal: [0, 0.01], mode: offset}
  ct: {uniform: [0.7, 0.85]}
groups: {closure: [eddy_viscosity.k1, eddy_viscosity.k2]}
second_order: true
outputs: [max_deficit, u_eff]
samples: 16
