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
  fatigue_error: 0.0222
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
  expected_del_error: 0.0222
estimator:
  kind: learned
  name: lstm-del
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
      eNpjYKAfcHjQsICBIUHhQUNDQ0JCAoOCgsKBhgULDjgsOLBgQcIBB4YFDQkvdA0vNMrXabOaqcyS
      Wx71vVJS6hXX7z8tJ0QPRrrL7/4fuGJG/ttt1/Iabvhpp7n8vrfeZu78a5OlZtlKH1h76bGnfGDd
      4cly3l5fbz+6cvbm/YlLNp47d+jAwQu7t259fuHFkXerLh05deDC3ZN3DyUfvGq/397efj+IAJL7
      QYz9YIY9GELYACAVYsQ=
  0.layer.dense_bias:
    type: float64
    shape: [6]
    data: |
      eNpjYEAHDQsWKDxIKNCMD+J/vv/O1QeaL+dt2Li+46D9fvv9+/cDAPp8ETQ=
  0.layer.input:
    type: float64
    shape: [1, 24]
    data: |
      eNpjYKAOcDhwQCHBIeGBwwIgVlBIYHhwgOFAw4EF//b4n7KeICd3S8n12syt0Rr3dbNuSEeKzokq
      +7pLffv3B/nnI6yMg8Vssn2PzGv35hV7/vLDx/fPb156dXHhubeX1h65MOfJ8xdPL73dbw8E++33
      AwGIsoeg/fsBhT1BWA==
  0.layer.input_bias:
    type: float64
    shape: [24]
    data: |
      eNpjYKAKaHgwg2GDwIeGD7dsLogcUNhQwNDQ4jBhwZnzM69OuLyk/8LqXXxnLvNeWKlg8Pr3Vcee
      3xcv7vnAVSS5kFX3+sP/ZfLP5/Lw3Lj+RjP22ZHrh9+8u337zjcmFq4Hi998mbn4yspT6y89trff
      DwT29vYODg5A0h7EBPEBgxZDiw==
  0.layer.output:
    type: float64
    shape: [6, 1]
    data: |
      eNpjYEAHBxoSHB406D0o/qI6oXTftJDS0Ce3Lm6+s2+/PQgCAAVEESg=
  0.layer.output_bias:
    type: float64
    shape: [1]
    data: |
      eNpjYGBomKi8dT8AB14CqQ==
  0.layer.state:
    type: float32
    shape: [6, 24]
    data: |
      eNoTmHZ6SxjXm287OZm0a0rimSUqbS1PKEcLJ3IG3L/2eqOb7cTLHcGl88o+/J0a/+tiwfHE1yf9
      uO9c/nzB/n2Qxu+HtfMadkreW7Lv4x/PrVY+MrXuAjsVAhJvl1ncdpf6/eH7Is65mWV30n6ue1dt
      /GKDkqPtisdPbz8/u0C3UbxqTeblX7/kWTMrNszOP3X/X9pKofXnrwlPdCrZyeb/MyP3XsSj7R+s
      vb0dp33abLf3a8WnC7wnLkiKlQmV3wqt3FOyj8FLRPbKgpBjtxb1KKW9DeCTfKbWJ6dt+FxkQ/zu
      nXYSHJN2lF/OKdtx/93kUJvFXpwLbN3ao23zLutEmu5jCk0rNFolVLfpyXLDDYkn//O/X+7FfXjD
      uwdu665lBT4R+Ljr5LLm6bVsGxzVQ71dOkP/Gfnq7LDMyb/Ezrjgnt4B1opQ0/WW6xLzHEX/3Ga9
      Jbdll4Ipa8mluu1dV4MkOc4y62ZdWR40MT5H6CPrNjXV7vcHfp4XW7ZkgXSVY4T84VXnPtS+WDMl
      Nqn8rzILt2yIhvWTn1xM4pF+D4RbjWNlU4Wylb02Gt/WNOtYsa1pKj/rKgWVzn+zPyh6nLGwvOau
      KWZvu3uf3f79++zs7ffb7be3s9tva2ez336v/b69QNG9dra29ra2QHqf3b49+4AESCFQFZC1f98+
      ezt7IMvWFkgAVQDV77fbB+btA8rts9+/zxZIAXXYAUkQvXuvLYhlZ7d3L1Dd3n377W1swapAwnuB
      ZuzfDwB4fBln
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
# Checksum as exported: 3291335baead326b9c26c1c18a897a07
