# A monitoring configuration. Run it with: placement monitor THIS-FILE RECORD... --out DIR
# You may edit a channel's column, unit, gain and offset (value in unit = gain * reading + offset),
# give it the logger's range: [low, high], edit a target's slope and curve, and delete either.
# Leave the names, the estimator and the arrays as they are.
format: 1
study: study
exported_by: placement 0.1.0
sample_rate: 2.0
expected:
  error: 0.0369
  worst_error: 0.0369
  fatigue_error: 0.00151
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
  expected_error: 0.0369
  expected_del_error: 0.00151
estimator:
  kind: learned
  name: lstm
  settings:
    groups: [position]
    models:
    - [position]
  channels: [offset]
  targets: [tension]
arrays:
  0.window:
    type: float64
    shape: []
    data: |
      eNpjYAABDQcAAJgAaQ==
  0.centre:
    type: float64
    shape: [1]
    data: |
      eNr7ms1RZSSVvB8AD8oDUQ==
  0.gain:
    type: float64
    shape: [1]
    data: |
      eNozvc/9sbjknT0AEgMEJQ==
  0.offset:
    type: float64
    shape: [1]
    data: |
      eNoLDQ29qtxi5wgADf8C+w==
  0.scale:
    type: float64
    shape: [1]
    data: |
      eNpT2//n1LHWJw4AFvoFGw==
  0.slopes:
    type: float64
    shape: [1]
    data: |
      eNpjYAABDgcAAFgASQ==
  0.layer.dense:
    type: float64
    shape: [6, 6]
    data: |
      eNpjYKAfSFBYkOAAJBMOPFBoYFhw4AFIKCEhoUHBweHAAoYHCg4KCdtbWs+kKzzxmNLCZZr66MDs
      TA4nEa0O+ejn7jPeqJe1SnXdEEy3fnlxbstWQVm5WCXXnG3XlDOWa+zS2rGh9fiGr/PSJ+bnxAq9
      4r1y9dijOxdv3rl5+dCt4zcOH3144X7ro4vvLtw4c3Xmg6UXnlyYcPKG/X57e/v9+4EUhLAHs8Bs
      exgbAMD5XYU=
  0.layer.dense_bias:
    type: float64
    shape: [6]
    data: |
      eNpjYEAHCQoNDxIU7FLCn7uw7101f+ok1QMHD2w/dGW/PRDuBwDcew/m
  0.layer.input:
    type: float64
    shape: [1, 24]
    data: |
      eNpjYKAOWLDgQcOChgMPFjgcYHBwaFhwIIFhQUNDQkOmaVVW8eU87h2nlphPDvv/aRt3uIljfGmg
      /rsDhu0ZlRLvzy1caWvxsnJSn01E4vrFv3f2zL21Z/2uh48eP1vy9vKzfQ/urHx899HV1fv329tD
      8H77/TASCAFIr0Qd
  0.layer.input_bias:
    type: float64
    shape: [24]
    data: |
      eNpjYKAOWHDggILGhw0TFkRMUGBjKDgwaUFFgcGDDyzRM5afvvf54rzt580vr/b88KHI6K5lTPcG
      7/S7h1XymTXm//s8zfd2SYJOp3kFm0nDjitfntx+9ODjowvPPv5mO/ri4Lsbrz8/f/782Qd7CNgP
      xA4wBogAANS9QcE=
  0.layer.output:
    type: float64
    shape: [6, 1]
    data: |
      eNpjYEAHDw4sWHBgwYsM3znLkivkmxgv8j5+82jbw/799iAIABV1EUw=
  0.layer.output_bias:
    type: float64
    shape: [1]
    data: |
      eNpjYGBwkI86aQ8ABKMBwg==
  0.layer.state:
    type: float32
    shape: [6, 24]
    data: |
      eNqLuenho3A6aa70sZWppz9XMdtN09xianpf/tP74tvVMz2M2tmZVt/5+OiM3oY77+bcL6tuczoY
      9v35G4njG47frbO58eeb8fF6/+l5ql9qT+yeafS1/92jYJkwb4e86Zs8vz39zd3f1yNuzyrg9Hze
      3Jc7L0qc+7nj8asX63jbt+taTpZhn73Ea+G/8hXTXj3VPXSNo+S5yN/oiJiLBj+C7bwrj5RwBbNM
      n7hy6zlljc5KEX7NnJWivI8nH3p4cGuN3T6dWVohZ7+nqs8scH66z3b54ZIP+6U6bufeXcGtobZZ
      kfsA0BIX1+bifUYXFeUMdQLfTd4Zv28mL5vesiXs65S6prvcvSNZoqsos0X7TvbBns0iHKeXzw9W
      3lH0K3Qzt/+DrNvPflzPfMf/7HPOxt8y5nazVS5umnBUY6Hu1COiicrPX077UcJ+tcVv4vSp72ea
      su7NCovtT34dl+zTevvhu4qDbsrqioe+rXLUE5x7QrWyd/sCtplBRoJntyzdzih16va7+OfsU1mX
      yNyfyZAfnn1g3tL7e5kyhbc06EjyvLr76MDLQ4Z8BaGKk/rELvI+/HdD4O7Z6X6MMkLsARvfWu1c
      XeDdaWdvt8/W3nbfvn3799nZ2u0DQjuQiN0+eyBtt9du/7791nZ29nvt7GzsQCrs9u0F6dm3f/8+
      oOK91jZ2IGC/G6jPfj9QDgT2AVVY798HMW3fXqBRQOX79+0BarMFqwdZADTf1h5k736QyF5bkPAe
      WwAPzhse
  range:
    type: float64
    shape: [2, 1]
    data: |
      eNr7Mf3x7f6wMt+7979L8PMecAAAVw8I3Q==
  errors:
    type: float64
    shape: [1, 1]
    data: |
      eNoTu7vIdsOLRfYAErsETA==
# Checksum as exported: ee555275dd9aa57cfcd3fc2534d672b2
