study: farm
turbine: {diameter: 90, hub_height: 80, curves: ../inputs/curves.csv}
layout: {east: [0, 540, 1080], north: [0, 0, 40]}
conditions: {file: ../site/results.nc, use: periods}
maps: []
