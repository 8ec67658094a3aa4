# A monitoring configuration. Run it with: placement monitor THIS-FILE RECORD... --out DIR
# You may edit a channel's column, unit, gain and offset (value in unit = gain * reading + offset),
# give it the logger's range: [low, high], edit a target's slope and curve, and delete either.
# Leave the names, the estimator and the arrays as they are.
format: 1
study: A gauge whose target is 2e10 times its strain
sample_rate: 10.0
channels:
- name: gauge
  quantity: strain
  position: [1.0, 0.0, 5.0]
  direction: z
  unit: microstrain
  column: SG1
  gain: 2.0
  offset: 0.0
targets:
- name: base
  quantity: moment
  position: [0.0, 0.0, 0.0]
  direction: y
  unit: N*m
  slope: 3.0
  curve:
    slope: 3.0
    log_a: 12.0
  stress_factor: 10.0
estimator:
  kind: linear
  name: wiener
  settings:
    options:
      smoother: true
      solver: tikhonov-gcv
    quantities: [strain]
    usable_bands:
    - [0.0, null]
    loads: [top-force-x]
    main_loads: [top-force-x]
  channels: [gauge]
  targets: [base]
arrays:
  frequencies:
    type: float64
    shape: [24]
    data: |
      eNqrbnE55q08Xy762Poz8yqepEx54nrccXoag8iW6VcNWFNDP8/fd+ArO2/u8d0LJ7/Z94dh3fdf
      647s4diSvPP/hEMPHqlN+PHcv4w7msE9WF/tQcuOmbE/qrY/bZhQs/zZjtfbZ3owPBTuF6n87/O8
      pCvm7bkb2RLRb9OfluwpZ6g6aV2w2yh1rVbUAkX/SZKurQJW5Rz6WQwtnROmzFywZOWGLTsPHDl5
      4crNB09efvjyk8EeO3AAAJIDYSc=
  frequency_widths:
    type: float64
    shape: [24]
    data: |
      eNpTkRLgY3j2Te/OiiVSESELEk68OVZ1zutSRoPJO6NM0/lMV6Ydjuz1WVYs8nV93iWFJj61vtOT
      J838UF9rfp5nHtPN2Gk1a3n6T72YYGjwKfGonCbreus3CydVvNNdPIUjp1fx7L0TVZpXr9pfsIi5
      sKDpqsCGB23PPzCrsbYpWfzQ+/9a7ut9vteX/j089u76zntn154/siAsNT2vqLyuqb1v0vS5i5av
      3bR976HjZy9dv2WPAwAAvolhFg==
  noise_density:
    type: float64
    shape: [24, 1]
    data: |
      eNpbswY7cMYBLuEAF3GAWBygCAcwwgFscAAAD+xbaQ==
  noise_floor:
    type: float64
    shape: [24, 1]
    data: |
      eNpbvhw76MMBVuAAM3GAQzhAOA7wGQewwgEA3aRxoQ==
  modal_frequencies:
    type: float64
    shape: [1]
    data: |
      eNpjYAABTwcAANoAig==
  modal_damping:
    type: float64
    shape: [1]
    data: |
      eNqrFlnn/rCqxR4AEBwDow==
  modal_participation:
    type: float64
    shape: [1, 1]
    data: |
      eNpjYIAAAAAIAAE=
  mode_shapes:
    type: float64
    shape: [3, 2, 1]
    data: |
      eNpjYCANAAAAMAAB
  static_shapes:
    type: float64
    shape: [3, 2, 1]
    data: |
      eNoTrGYAglciIFJ3HYhsdAeRMx+CyOlVILJwCoi0tQeRALxsBzo=
  load_factor:
    type: complex64
    shape: [24, 1, 1]
    data: |
      eNpjYCAN7CER7iMR+pAIARyiKpE=
# Checksum as exported: 9a504f0869339961058938ca786743fb
