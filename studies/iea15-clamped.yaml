format: 1
title: IEA 15 MW monopile, fixed at the mudline
structure: iea15-clamped

loads:
  cases:
    - {name: below rated, weight: 0.40, wind_speed: 7, hs: 1.2, tp: 7.5, wave_direction: 20}
    - {name: rated, weight: 0.33, wind_speed: 12, hs: 1.8, tp: 7.5, wave_direction: -20}
    - {name: above rated, weight: 0.17, wind_speed: 19, hs: 3.3, tp: 8.5, wave_direction: 10}
    - {name: idling, weight: 0.10, state: idling, wind_speed: 10, hs: 1.6, tp: 7.5, wave_direction: -30}

frequencies: {highest: 4, sample_rate: 20}

uncertainty:
  stiffness: 0.01
  member_mass: 0.015
  water_mass: 0.04
  top_mass: 0.02
  top_inertia: 0.2
  damping: 0.3
  wind_load: 0.2
  wave_load: 0.2
  unexplained: 0.01

sensors:
  accelerometer:
  inclinometer:
  strain-ring: {bending_only: true}

candidates:
  - {between: [15, 132], step: 6.5}
  - levels: [138.193, 144.386]

targets:
  - {between: [-30, 10], step: 5}
  - {between: [15, 132], step: 6.5}
  - levels: [138.193, 144.386]

objectives: [cost, error]

estimator:
  name: wiener
  bands:
    - {up_to: 0.05, ritz: [top-force-x, top-force-y, top-moment-x, top-moment-y]}
    - {up_to: 0.13, ritz: [top-force-x, top-force-y, top-moment-x, top-moment-y, wave-x, wave-y]}
    - {up_to: 0.45, modes: [1, 2], ritz: [top-moment-x, top-moment-y, wave-x, wave-y]}
    - {modes: [1, 2, 4, 5, 6, 7], ritz: [top-moment-x, top-moment-y]}
