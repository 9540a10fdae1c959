study: uncertainty
turbine: {diameter: 27, hub_height: 32.1, ct: 0.84}
conditions:
  stable: {speed: 7, ti: 0.07, shear: 0.23}
  unstable: {speed: 7, ti: 0.14, shear: 0.02}
distances: [3, 6]
y: [-10, 0, 20]
model: conti
parameters: [conti-2021, {speed: {lognormal: [1, 0.05], mode: factor}}]
samples: 16
