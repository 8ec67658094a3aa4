# A made-up line, whose tension in kN is 2000 + 40 * offset.
format: 1
kind: learned
records: {files: records, channels: channels.csv}
sensors:
  position: {price: 100, noise: 2 mm}
targets:
  - {channel: tension, slope: 3, curve: {slope: 3, log_a: 11}, area: 0.05}
estimator:
  folds: 3
  ridge: {past: 2, future: 1}
  network: {units: 6, window: 6, steps: 400, batch: 16, learning_rate: 0.02}
validation: {margin: 5}
