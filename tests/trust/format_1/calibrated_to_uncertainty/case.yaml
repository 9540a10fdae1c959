study: uncertainty
turbine: {diameter: 27, hub_height: 32.1, ct: 0.84}
conditions: ../site/results.nc  # its bins
distances: [4]
y: [0, 10]
model: ../calibrate/calibrated.yaml
parameters: ../calibrate/calibrated.yaml
samples: 16
