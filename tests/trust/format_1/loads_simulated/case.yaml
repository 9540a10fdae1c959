study: loads
turbine: {diameter: 90, hub_height: 80, curves: ../inputs/curves.csv}
conditions:
  low: {speed: 7, ti: 0.1}
  high: {speed: 10, ti: 0.1}
  never run: {speed: 12, ti: 0.1}
duration: 40
simulated: {file: "../inputs/simulated/{name}.csv", skip: 5}
