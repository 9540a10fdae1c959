study: sensitivity
turbine: {diameter: 90, hub_height: 80, curves: ../inputs/curves.csv}
layout: {east: [0, 540], north: [0, 0]}
conditions:
  west: {speed: 8, ti: 0.07, direction: 270}
model: bastankhah
parameters:
  growth_per_ti: {normal: [0.35, 0.05]}
  ti: {uniform: [0.05, 0.1]}
correlation: [[growth_per_ti, ti, 0.4]]
sampler: sobol-seq
samples: 8
