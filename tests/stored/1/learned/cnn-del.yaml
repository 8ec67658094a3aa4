# A monitoring configuration. Run it with: placement monitor THIS-FILE RECORD... --out DIR
# You may edit a channel's column, unit, gain and offset (value in unit = gain * reading + offset),
# give it the logger's range: [low, high], edit a target's slope and curve, and delete either.
# Leave the names, the estimator and the arrays as they are.
format: 1
study: study
exported_by: placement 0.1.0
sample_rate: 2.0
expected:
  error: null
  worst_error: null
  fatigue_error: 0.0377
  error_after_loss: null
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
  expected_del_error: 0.0377
estimator:
  kind: learned
  name: cnn-del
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
      eNrbq3r19vI0VQcAFJAEBQ==
  0.scale:
    type: float64
    shape: [1]
    data: |
      eNq7+Ovt7606D+wBHTIFtA==
  0.slopes:
    type: float64
    shape: [1]
    data: |
      eNpjYAABDgcAAFgASQ==
  0.layer.dense:
    type: float64
    shape: [6, 6]
    data: |
      eNpjYKAfeOCwoEGB4cGDBw0ODA8SFBoSFigoJDAAeQsYEh4cOJDwwKEhYfLqDxbv+qsvLz+8Id+s
      z1Rb5hLTvO4m4SXPV0xaHF7He+H99or78vz5/wwkPzIt+v0zunBZhpaVsseheytVbn89qZN0YddM
      /kmOjbotT6/e2XPsWv/2lacOn3h+++i2rQsPHr205OixB4cunz1x+fzVzxuf7N9vv38/hLC3ByIg
      BkMwFyoOALp3ZVY=
  0.layer.dense_bias:
    type: float64
    shape: [6]
    data: |
      eNpjYEAHBxwYFBge2L60XzI37PaMhjcHbPZcOb1i/Sp7+/1ACADmRA+u
  0.layer.input:
    type: float64
    shape: [8, 6]
    data: |
      eNpjYBhc4IDCgQMODxQYDjgkHFjAkJDwAAgOHFiQwPCAQUGhgeFAg4ODw4MHDQ8OANkPFjxgMO6e
      N2Gd2MsL0+XXBVx6mW5S38D7TfW28Q/vayyfP/BWGKsJODAm+y2UMSh+eI3X8kVy34K8X/KRdecP
      J0nZbt/M2n3P71nU7aeC3jUX9ubsumVzglvh4NNnm5ekLEyflhIzz8Hg8r4zB+48eXjowvIjz08e
      OzD3wIMruzdcPLdy8eEltTdPnj5zZuuNqzPPXyo78WjN/ounlj7Zbw+E+xEkkLK3h5FwCiEBAM9d
      ghE=
  0.layer.input_bias:
    type: float64
    shape: [6]
    data: |
      eNpjYECADSCi4ZvFrJRDZ32W6Iif9J57f1VQb+t3ju8sX7/YO9gfsN8PACKPERw=
  0.layer.output:
    type: float64
    shape: [6, 1]
    data: |
      eNpjYMAACgcaFjCEuPBru60tTVjgIC6+9/L9i9vv7Lffv3+/PQC01g32
  0.layer.output_bias:
    type: float64
    shape: [1]
    data: |
      eNpjYGA4INZw3B4AB20CXQ==
  range:
    type: float64
    shape: [2, 1]
    data: |
      eNr7Mf3x7f6wMt+7979L8PMecAAAVw8I3Q==
  errors:
    type: float64
    shape: [1, 1]
    data: |
      eNpjYIAAAAAIAAE=
# Checksum as exported: 4817b7b717d6d61c1a871d1113ecb443
