study: compare
turbine: {openfast: ../inputs/synthetic_turbine.fst}
conditions:
  neutral: {speed: 8.7, ti: 0.107, shear: 0.14}
distances: [3]
y: [0, 20]
z: [80]
models:
  blades: {type: keck-c, rotor: bem}
export: [swift]
