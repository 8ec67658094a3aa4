# Generic sensor types, which a study uses by name or extends with `like`.
# They describe classes of instrument, not products. All prices are examples.
format: 1
sensors:
  # Ideal: white noise alone.
  accelerometer:
    quantity: acceleration
    directions: [x, y]
    gravity: true
    noise: 20 ug/sqrt(Hz)
    price: 2500
  inclinometer:
    quantity: rotation
    directions: [x, y]
    gravity: true
    band: [0, 1]
    noise: 0.0005 deg/sqrt(Hz)
    price: 3000
  strain-ring:
    quantity: strain
    azimuths: [0, 90, 180, 270]
    noise: 0.1 microstrain/sqrt(Hz)
    price: 6000
  uniaxial-accelerometer: {like: accelerometer, directions: [x], price: 1500}
  triaxial-accelerometer: {like: accelerometer, directions: [x, y, z], price: 3200}
  strain-gauge: {like: strain-ring, azimuths: [0], price: 1600}
  strain-rosette: {like: strain-gauge, angles: [0, 45, 90], price: 2600}

  # Realistic: with flicker, drift and tolerances.
  mems-accelerometer:
    like: accelerometer
    band: [0, 100]
    noise: 25 ug/sqrt(Hz)
    noise_corner: 0.05
    drift: 20 ug/sqrt(h)
    gain_tolerance: 0.01
    misalignment: 1
    price: 1500
  servo-accelerometer:
    like: accelerometer
    band: [0, 100]
    noise: 1 ug/sqrt(Hz)
    noise_corner: 0.05
    drift: 2 ug/sqrt(h)
    gain_tolerance: 0.002
    misalignment: 0.5
    price: 6000
  piezo-accelerometer:
    like: accelerometer
    band: [0.1, 200]
    noise: 2 ug/sqrt(Hz)
    noise_corner: 2
    gain_tolerance: 0.025
    misalignment: 1
    price: 1800
  mems-inclinometer:
    like: inclinometer
    noise_corner: 0.02
    drift: 0.001 deg/sqrt(h)
    gain_tolerance: 0.005
    misalignment: 1
    price: 2500
  foil-gauge:
    like: strain-gauge
    noise_corner: 0.1
    drift: 0.5 microstrain/sqrt(h)
    gain_tolerance: 0.02
    misalignment: 2
  foil-rosette: {like: foil-gauge, angles: [0, 45, 90], price: 2600}
  foil-ring: {like: foil-gauge, azimuths: [0, 90, 180, 270], price: 6000}
  fibre-ring:
    like: strain-ring
    noise: 0.2 microstrain/sqrt(Hz)
    drift: 0.1 microstrain/sqrt(h)
    gain_tolerance: 0.01
    misalignment: 1
    price: 9000
  gnss-receiver:
    quantity: displacement
    directions: [x, y]
    band: [0, 2]
    noise: 5 mm/sqrt(Hz)
    noise_corner: 0.2
    price: 8000
