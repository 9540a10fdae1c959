# The published DWM calibrations against the wakes measured at the SWiFT facility.
study: compare
title: DWM calibrations against the SWiFT wakes
description: >-
  Seven published calibrations of the Dynamic Wake Meandering model, run for the three SWiFT
  benchmarks: a Vestas V27 in Lubbock, Texas, whose wake was scanned by a nacelle lidar
  (Doubrawa et al. 2019). The thrust coefficient, 0.84, is that of Conti et al. (2021), who
  calibrated their model at this site. The maximum deficits of iec and egmond coincide.

turbine: {diameter: 27, hub_height: 32.1, ct: 0.84}

conditions:  # the ensemble means of Doubrawa et al. (2019), Tables 1-3
  neutral: {speed: 8.7, ti: 0.107, shear: 0.14, sigma_v: 0.77, sigma_w: 0.50}
  unstable: {speed: 6.7, ti: 0.126, shear: 0.14, sigma_v: 0.65, sigma_w: 0.49}
  stable: {speed: 4.8, ti: 0.034, shear: 0.50, sigma_v: 0.16, sigma_w: 0.06}

distances: [2, 3, 4, 5]  # rotor diameters

models: [iec, egmond, madsen, keck, keck-c, conti, fastfarm]

observations:
  neutral lidar:
    source: Doubrawa et al. (2019), sections 3.1 and 3.2
    condition: neutral
    frame: meandering
    x_D: [2, 3]
    max_deficit: [0.60, 0.56]
  unstable lidar:
    source: Doubrawa et al. (2019), section 3.2
    condition: unstable
    frame: meandering
    x_D: 3
    max_deficit: 0.51
