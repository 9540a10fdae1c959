study: uncertainty
turbine: {diameter: 27, hub_height: 32.1, ct: 0.84}
conditions:
  evening: {speed: 7, ti: 0.08}
distances: [6]
y: [0, 10]
model: ../calibrate_bayesian/calibrated.yaml
parameters: ../calibrate_bayesian/results.nc
samples: 16
