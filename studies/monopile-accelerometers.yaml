# After J. Phys. Conf. Ser. 628, 012108 (2015), doi:10.1088/1742-6596/628/1/012108. It estimates
# the dynamic strains of a parked 3 MW turbine from four levels of accelerometers, by modal
# decomposition and expansion in a single band. Are four levels needed, and which?
format: 1
title: Parked 3 MW monopile, strains from accelerometers
structure: monopile-3mw

# The rotor is parked. The paper does not give the weather, so this is our own.
loads:
  cases:
    - {name: light, weight: 0.5, state: idling, wind_speed: 6, hs: 0.8, tp: 4.5, wave_direction: 20}
    - {name: fresh, weight: 0.4, state: idling, wind_speed: 11, hs: 1.6, tp: 5.8, wave_direction: -20}
    - {name: strong, weight: 0.1, state: idling, wind_speed: 18, hs: 3, tp: 7.5, wave_direction: 10}

frequencies: {highest: 4, sample_rate: 20}

# How far the real structure may be from the model that the estimator uses.
uncertainty:
  soil_stiffness: 0.3
  stiffness: 0.02
  top_mass: 0.02
  top_inertia: 0.2
  damping: 0.3

# The paper estimates dynamic strain only, so nothing below 0.1 Hz is read. The targets still hold
# the slow strain from gusts, and it counts as error. To estimate that from the tilt, remove the
# band and run with --estimator wiener.
sensors:
  accelerometer: {band: [0.1, null]}

candidates:
  - {between: [19, 69], step: 2}

constraints: {max_sensors: 4}

# The paper's fibre gauges are at 19 and 41 m, and what it is after is the mudline, here at -24 m.
# Its parked results are fore-aft, which is azimuth 0. Side-side is reported but not scored: gusts
# on the feathered blades put about a quarter of its variance below 0.1 Hz, which no layout reads.
targets:
  - {quantity: strain, levels: [-30, -24, -12, 0, 19, 41], azimuths: 0}
  - {quantity: strain, levels: [-30, -24, -12, 0, 19, 41], azimuths: 90, weight: 0}

# Three bending modes each way. Mode 5 is torsion.
estimator:
  name: mde
  bands:
    - modes: [1, 2, 3, 4, 6, 7]

objectives: [cost, error]
search: {effort: 3000}

# The paper's two further accelerometers, for torsion, are left out.
compare:
  the paper's layout:
    - {sensor: accelerometer, z: 19}
    - {sensor: accelerometer, z: 27}
    - {sensor: accelerometer, z: 41}
    - {sensor: accelerometer, z: 69}
