format: 1
name: tower-72m
title: A 72 m tower on a jacket's springs
source: >-
  Our own design. It has the tower height of Zhu et al. (2024), doi:10.3390/jmse12040563, who give
  no diameters, walls or masses, and is sized for their 79 m blades. Heights count from the tower's
  base, and springs stand in for the jacket.

members:
  - name: tower
    group: tower
    outfitting: 1.08
    stations: # z, outer diameter and wall, in m
      - [0, 6.5, 0.045]
      - [36, 5.5, 0.034]
      - [72, 4.5, 0.026]

masses:
  - {name: transition piece, joint: tower-base, mass: 400000}
  - name: rotor and nacelle
    joint: tower-top
    rotor_nacelle: true
    mass: 420000
    offset: [-1, 0, 3]
    inertia: [6.0e+6, 4.0e+7, 4.0e+7]

supports:
  - joint: tower-base
    stiffness: [1.0e+8, 1.0e+8, 2.5e+9, 1.6e+11, 1.6e+11, 1.5e+10]

damping: 0.02
