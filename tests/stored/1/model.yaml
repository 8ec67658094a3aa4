format: 1
members:
  - name: pile
    stations: [[-20, 6, 0.06], [80, 6, 0.06]]
masses:
  - {joint: pile-top, rotor_nacelle: true, mass: 350000}
rotor: {node: pile-top, hub: [-5, 0, 2.4], radius: 63, rated_rpm: 12.1}
water: {depth: 20}
damping: 0.02
supports:
  - {joint: pile-base}
