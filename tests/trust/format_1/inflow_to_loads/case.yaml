study: loads
turbine: {openfast: ../inputs/synthetic_turbine.fst}
conditions: ../inflow/results.nc
periods: ../inputs/sensors.csv
columns: {power: "P [kW]", blade_flap: "Mflap [kNm]"}
duration: 40
grid: {ny: 6, nz: 6, dt: 1}
