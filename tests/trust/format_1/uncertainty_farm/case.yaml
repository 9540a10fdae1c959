study: uncertainty
turbine: {diameter: 90, hub_height: 80, curves: ../inputs/curves.csv}
layout: {east: [0, 540, 1080], north: [0, 0, 40]}
wind_rose: ../inputs/rose.csv
model: bastankhah
parameters:
  growth_per_ti: {normal: [0.35, 0.05]}
  speed: {normal: [1, 0.03], mode: factor}
outputs: [annual_energy, wake_loss, farm_power]
sampler: latin-hypercube
samples: 8
