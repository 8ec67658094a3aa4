# Two masses of 1 kg in a chain of two springs of 1,000 N/m.
format: 1
dofs: dofs.csv
modes: shapes.csv
frequencies: [3.110516, 8.143438]
modal_masses: 1
damping: 0.02
links: [[1, 2]]
