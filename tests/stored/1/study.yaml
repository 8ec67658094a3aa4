format: 1
title: A stored study
structure: model.yaml
loads:
  cases:
    - {name: rated, wind_speed: 12, hs: 2, tp: 7, wave_direction: 30}
frequencies: {highest: 2, count: 24, sample_rate: 5}
uncertainty: {stiffness: 0.01, damping: 0.3}
sensors:
  accelerometer: {quantity: acceleration, directions: [x, y], noise: 20 ug/sqrt(Hz), price: 2500}
  strain-ring: {quantity: strain, azimuths: [0, 90, 180, 270], bending_only: true, noise: 0.1 microstrain/sqrt(Hz), price: 6000}
candidates:
  - {levels: [15, 80]}
targets:
  - {levels: [-20], slope: 4}
  - {levels: [15], quantity: strain, azimuths: [0], curve: {slope: 3, log_a: 12}}
constraints: {max_sensors: 2}
objectives: [cost, error]
