# Error bars on the V27's wake, from the published calibration of Conti et al. (2021).
study: uncertainty
title: Uncertainty of a calibrated wake
turbine: {diameter: 27, hub_height: 32.1, ct: 0.84}
conditions:
  stable: {speed: 7, ti: 0.07, shear: 0.23}
  unstable: {speed: 7, ti: 0.14, shear: 0.02}
distances: [3, 5, 8]
model: conti
parameters: conti-2021
samples: 256
