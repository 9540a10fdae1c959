study: compare
turbine: {diameter: 77, hub_height: 80, ct: 0.8}
conditions: ../retrieve/results.nc
observations: ../retrieve/results.nc
distances: [3]
y: [0]
z: [80]
models: [keck-c]
