# A monitoring configuration. Run it with: placement monitor THIS-FILE RECORD... --out DIR
# You may edit a channel's column, unit, gain and offset (value in unit = gain * reading + offset),
# give it the logger's range: [low, high], edit a target's slope and curve, and delete either.
# Leave the names, the estimator and the arrays as they are.
format: 1
study: study
exported_by: placement 0.1.0
sample_rate: 2.0
expected:
  error: 0.00169
  worst_error: 0.00169
  fatigue_error: 0.000214
  error_after_loss: 1.0
channels:
- name: offset
  quantity: displacement
  position: null
  direction: null
  unit: m
  sensor: position
  column: offset
  gain: 1.0
  offset: 0.0
targets:
- name: tension
  quantity: force
  position: null
  direction: null
  unit: N
  slope: 3.0
  curve:
    slope: 3.0
    log_a: 11.0
  stress_factor: 20.0
  expected_error: 0.00169
  expected_del_error: 0.000214
estimator:
  kind: learned
  name: ridge
  settings:
    groups: [position]
    models:
    - [position]
  channels: [offset]
  targets: [tension]
arrays:
  0.windows:
    type: float64
    shape: [7, 2]
    data: |
      eNpjYKA+EBDg4GBg+PABgg+Awf79DAz29g4OAJACCu0=
  0.centre:
    type: float64
    shape: [1]
    data: |
      eNrbyeixepN7+X4AECgD3Q==
  0.weights:
    type: float64
    shape: [7, 1, 1]
    data: |
      eNoBOADH/6P5TKKdw/Gywi1jZevHVxs+72nRQzsUkI7HeJVKHcko5eZcYUqGnqtX4KO5dtPf0rE/
      v78/Pz+/dJ8exA==
  0.offset:
    type: float64
    shape: [1]
    data: |
      eNq72rptydxmO0cAFoUEVA==
  0.scale:
    type: float64
    shape: [1]
    data: |
      eNqbfPDPqWOtTxwAGnAFig==
  0.slow:
    type: float64
    shape: [1, 2]
    data: |
      eNpjYEAAFZUDDgACzAFJ
  0.limits:
    type: float64
    shape: [2, 1]
    data: |
      eNrzCX4VXPx6TYJs72fT3z/22wMASFQJCg==
  0.second:
    type: float64
    shape: [24, 1]
    data: |
      eNpj8BfZIf4lOera039FqqcCv839uH/2yxU30j8aXD2UrOptOX/O06aFlR33v1rd/5xzpPtERauF
      wMmo3asbs9sPRLx389rx0WzO1LCo4y0sj6L/Xd3JM9eJT1st3vibLU/KTYf4h/+uTF58ymCCzI9/
      +1mObXZe01B0sGCO6a+TCgUMd1PluHa+L5GrYpz58Pex/3NzeUqsbVd+/WBn0jypYNrCg6/2L6+a
      sqh/yco1Ow6vT9hnb2+/H4j2I2gg3m8PAIAFZtc=
  range:
    type: float64
    shape: [2, 1]
    data: |
      eNr7Mf3x7f6wMt+7979L8PMecAAAVw8I3Q==
  errors:
    type: float64
    shape: [1, 1]
    data: |
      eNp7/yTKZvvhaHsAFx4Efg==
# Checksum as exported: 1222019ff12cfa972ba7d864b8cb173a
