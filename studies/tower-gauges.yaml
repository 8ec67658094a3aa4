# After Zhu, Zhang, Ma, Li and Qu (2024), doi:10.3390/jmse12040563. They find the six loads on a
# tower's top by inverting the FRFs of strain gauges, and cut 1,152 gauges down to six.
format: 1
title: Six gauges for the six loads on a tower's top
structure: tower-72m

# The spectra have the orders of magnitude of the paper's peaks at 8 m/s: 1e10 N²/Hz for the level
# forces, 1e9 for the vertical one, and 1e11 to 1e12 (N·m)²/Hz for the moments.
loads:
  points:
    - {name: Fx, node: tower-top, direction: x, std: 70.0e+3, corner: 0.3}
    - {name: Fy, node: tower-top, direction: y, std: 70.0e+3, corner: 0.3}
    - {name: Fz, node: tower-top, direction: z, std: 22.0e+3, corner: 0.3}
    - {name: Mx, node: tower-top, quantity: moment, direction: x, std: 220.0e+3, corner: 0.3}
    - {name: My, node: tower-top, quantity: moment, direction: y, std: 700.0e+3, corner: 0.3}
    - {name: Mz, node: tower-top, quantity: moment, direction: z, std: 700.0e+3, corner: 0.3}

frequencies: {highest: 2, count: 48, sample_rate: 50}

# White noise at the paper's 30 dB. For its 25 dB, the share is 0.0562.
sensors:
  gauge: {quantity: strain, noise_share: 0.0316, price: 1600}

# 16 levels, 3 angles and 24 azimuths: 1,152 gauges.
candidates:
  - between: [24, 69]
    step: 3
    angles: [0, 45, -45]
    azimuths: [0, 15, 30, 45, 60, 75, 90, 105, 120, 135, 150, 165, 180, 195, 210, 225, 240, 255, 270, 285, 300, 315, 330, 345]

constraints: {min_sensors: 6, max_sensors: 6}

# Stress round the tower at six heights. As in the paper, the model is taken to be exact.
targets:
  - {quantity: stress, slope: 3, levels: [0, 14, 28, 43, 57, 71], azimuths: [0, 45, 90, 135]}

# The other solvers are tikhonov-lcurve, tikhonov-gcv, tsvd-lcurve and tsvd-gcv.
estimator: {name: frf-inverse, solver: pinv}

# Reduction by the condition number and exchange by the determinant, on FRFs scaled by noise and load.
# Their layouts stay in the result, beside the better ones that further exchanges find.
objectives: [condition, error]
search: {methods: [reduction, exchange], keep_starts: true, effort: 3000}

# The paper shows its six gauges only in a figure. These are what its two methods pick on this
# tower when run its way: on FRFs per N and N·m, at the worst frequency alone.
compare:
  the paper's reduction:
    - {sensor: gauge, z: 24, azimuth: 60, angle: 0}
    - {sensor: gauge, z: 24, azimuth: 300, angle: 0}
    - {sensor: gauge, z: 69, azimuth: 45, angle: -45}
    - {sensor: gauge, z: 69, azimuth: 60, angle: 0}
    - {sensor: gauge, z: 69, azimuth: 225, angle: 0}
    - {sensor: gauge, z: 69, azimuth: 315, angle: 0}
  the paper's exchange:
    - {sensor: gauge, z: 69, azimuth: 0, angle: 45}
    - {sensor: gauge, z: 69, azimuth: 0, angle: -45}
    - {sensor: gauge, z: 69, azimuth: 105, angle: -45}
    - {sensor: gauge, z: 69, azimuth: 120, angle: 45}
    - {sensor: gauge, z: 69, azimuth: 240, angle: -45}
    - {sensor: gauge, z: 69, azimuth: 255, angle: 45}
