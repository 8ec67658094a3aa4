# Which sensors does a floating turbine need to know the fatigue of its mooring lines?
# After Gräfe, Pettas, Dimitrov and Cheng, Wind Energy Science 9, 2175 (2024).
# The prices are examples, and the noise is an assumption: put in your suppliers' figures.
format: 1
kind: learned                 # the estimator is trained on records; there is no structural model
title: Fairlead tensions of the IEA 15 MW turbine on the VolturnUS-S floater

records:
  files: records/volturnus/*.outb            # files, folders or patterns, in any record format
  channels: records/volturnus/channels.csv   # each column's group and unit
  sample_rate: 2                             # Hz; faster records are filtered down to it

# The candidates are groups of the channel table. Noise is white, and given as its standard
# deviation at the sample rate. A channel takes the first name or pattern that fits it.
sensors:
  gnss:                       # several antennas with RTK corrections: position and attitude
    price: 18000
    noise: {PtfmSurge: 0.02 m, PtfmSway: 0.02 m, PtfmHeave: 0.04 m,
            PtfmRoll: 0.03 deg, PtfmPitch: 0.03 deg, PtfmYaw: 0.1 deg}
  imu:                        # an industrial MEMS inertial unit on the floater
    price: 9000
    noise: {PtfmTA*: 0.002 m/s^2, PtfmRA*: 0.01 deg/s^2, PtfmRV*: 0.005 deg/s}
  scada:                      # a fast feed from the turbine's controller
    price: 3000               # with 'installed: true' it is free, and in every layout
    noise: {RotSpeed: 0.02 rpm, BldPitch1: 0.05 deg, GenPwr: 50 kW, GenTq: 100 kN*m,
            Wind1VelX: 0.5 m/s}
  nacelle:                    # a triaxial accelerometer at the tower's top
    price: 4000
    noise: 0.005 m/s^2
  lidar:                      # wind speeds in the rotor's plane and 120 m upwind
    price: 120000
    noise: 0.5 m/s

# Slope 3 and the curve are DNV-OS-E301's for studless chain. The area is both legs of a 185 mm link.
targets:
  - {channel: FAIRTEN1, position: [-58, 0, -14], slope: 3,
     curve: {slope: 3, log_a: 10.778}, area: 0.05376}
  - {channel: FAIRTEN2, position: [29, 50.229, -14], slope: 3,
     curve: {slope: 3, log_a: 10.778}, area: 0.05376}
  - {channel: FAIRTEN3, position: [29, -50.229, -14], slope: 3,
     curve: {slope: 3, log_a: 10.778}, area: 0.05376}

costs: {currency: EUR, examples: true}

# constraints: {max_sensors: 3, budget: 40000, limits: {fatigue_error: 0.05}}

objectives: [cost, error, fatigue_error]

estimator:
  name: ridge                 # or, with the extra 'learn': lstm, lstm-del, cnn-del
  # folds: 7                  # of whole records; by default 7 for ridge and 3 for a network
  # ridge: {past: 30, future: 15, slow: 10}
  # network: {units: 48, window: 48, steps: 2000, batch: 24, learning_rate: 0.01}

compare:
  every group: [gnss, imu, scada, nacelle, lidar]

validation:
  margin: 20                  # s left out at each end of a record
