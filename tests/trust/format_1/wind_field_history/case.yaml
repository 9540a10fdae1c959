study: wind_field
turbine: {diameter: 90, hub_height: 80, curves: ../inputs/curves.csv}
conditions:
  west: {speed: 9, ti: 0.08}
distances: [3]
turbulence: kaimal
history: {time: [0, 40], speed: [9, 12], yaw: [0, 15]}
induction: troldborg
rotors: [[4, 0]]
grid: {ny: 4, nz: 4, dt: 2}
duration: 64
