study: loads
turbine: {openfast: ../inputs/synthetic_turbine.fst}
periods: ../inputs/measured/*.csv
columns: {u: Sonic U, v: Sonic V, w: Sonic W, power: "P [kW]", blade_flap: "Mflap [kNm]"}
shear: {"*night*": 0.35, "*": 0.14}
wohler: {blade_flap: 10}
duration: 40
seeds: [1, 2]
grid: {ny: 6, nz: 6, dt: 1}
