study: calibrate
turbine: {diameter: 27, hub_height: 32.1, ct: 0.84}
conditions:
  evening: {speed: 7, ti: 0.08}
model: bastankhah
observations:
  peaks: {x_D: [5, 6, 7, 8, 10], max_deficit: [0.44, 0.33, 0.29, 0.22, 0.17], error: 0.01}
validation:
  far: {x_D: [9, 12], max_deficit: [0.19, 0.12]}
frame: meandering
priors:
  growth_per_ti: {uniform: [0.1, 0.8]}
  ti: {normal: [1, 0.05], mode: factor}
sampler: {type: nuts, chains: 2, together: 1, draws: 10, warm_up: 20}
seed: 3
