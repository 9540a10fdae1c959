study: farm
turbine: {diameter: 90, hub_height: 80, curves: ../inputs/curves.csv}
layout: {east: [0, 450, 900], north: [0, 20, 40]}
conditions:
  west: {speed: 8, ti: 0.06, direction: 270}
  aside: {speed: 9, ti: 0.06, direction: 264}
models: [qian]
optimise_yaw: 24
maps: []
