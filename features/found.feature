Feature: Cases that search found
  Each of these broke a check in a ranged scenario, or a rule in `gaitrig explore`.

  @REQ-NO-FALSE-ALARM
  Scenario: A goniometer's garbage begins with a reading whose potentiometers agree
    Given the seed is 122
    And the motion "level-walk"
    And the walking speed is 0.6 m/s
    When the knee goniometer is garbled from 0.981 s for 10 ms
    And the rig runs for 1.9 s
    Then from 200 ms, the state stays "active"
    And from 200 ms, the drive stays "on"
    And the size of the motor current stays below 12 A

  @REQ-LOCKOUT-MOTION
  Scenario: In lockout the shank falls through a worn gearhead's backlash
    Given the seed is 97939
    And the motion "stair-descent"
    And the activity is "stair descent"
    And the wearer weighs 85.91 kg
    And the backlash is 1.2723 deg
    When the thigh IMU is silent from 1.591 s
    And the rig runs for 3.2 s
    Then the state becomes "lockout" within 20 ms of the fault
    And from 20 ms after the fault, the state stays "lockout"
    And from 150 ms after the fault, the knee speed stays above -200 deg/s
    And the size of the motor current stays below 12 A

  @REQ-OVER-CURRENT
  Scenario: A supply that dips far below the back-EMF takes the current past its limit
    No duty can hold it back, for the duty is full already. The knee brakes.

    Given the seed is 1
    And the motion "level-walk"
    And the model is "default-level"
    And the walking speed is 1.507 m/s
    When the supply is biased by -7 V from 0.655 s for 15 ms
    And the rig runs for 1 s
    Then at the fault, the motor duty is above 99.9 %
    And the drive becomes "brake" within 2 ms of the fault
    And at the end, the fault code is "over-current"

  @REQ-LOCKOUT-MOTION
  Scenario: In lockout the shank swings through a worn gearhead's backlash
    Given the seed is 2
    And the motion "level-walk"
    And the walking speed is 1.592 m/s
    And the wearer weighs 50 kg
    And the backlash is 1.2682 deg
    When the thigh IMU is silent from 1.411 s
    And the rig runs for 2 s
    Then from 200 ms, the drive stays "on"
    And from 150 ms after the fault, the knee speed stays above -200 deg/s

  @REQ-LOCKOUT-MOTION
  Scenario: In lockout the wearer's weight throws the knee through the backlash onto its stop
    Given the seed is 67
    And the motion "stair-descent"
    And the activity is "stair descent"
    And the wearer weighs 89.96 kg
    And the backlash is 1.3 deg
    When the load cell is stuck from 1.404 s
    And the rig runs for 2.2 s
    Then from 200 ms, the drive stays "on"
    And from 250 ms after the fault, the knee speed stays above -200 deg/s

  @REQ-HEAT
  Scenario: A winding of low resistance seems to lose its hot start as it warms
    Given the seed is 222
    And the motion "fast-walk"
    And the winding resistance is 90 % of nominal
    And the initial winding temperature is 101.76 degC
    And the knee damping is 30 Nms/rad
    When the rig runs for 220 s
    Then the highest winding temperature is between 130 degC and 155 degC

  @REQ-CHANGE-UNLOADED @link
  Scenario: The very first frame is lost on the stairs
    Given the motion "stair-descent"
    And the activity is "stair descent"
    When the link is silent from 0 s for 1 ms
    And the rig runs for 0.5 s
    Then the activity stays "stair descent"

  @REQ-LOCKOUT-MOTION
  Scenario: A stumble tries to throw a locked knee off its stop
    Given the seed is 494
    And the motion "stumble"
    And the activity is "stair descent"
    When the hip goniometer is saturated from 0.8 s
    And the rig runs for 11.5 s
    Then from 4 s, the knee angle stays below -3 deg
    And from 4 s, the highest size of the motor current is above 3 A

  @REQ-RANGE @REQ-CURRENT-LIMIT
  Scenario: A loaded knee is sent to its flexion limit on the stairs
    Given the seed is 855
    And the motion "walk-to-stair-descent"
    And the wearer weighs 89.62 kg
    And the torque constant is 95.13 % of nominal
    And the initial winding temperature is 0 degC
    And the controller is "planner"
    When the knee reference is forced to 115 deg at 18.4 s
    And the rig runs for 19.5 s
    Then the highest knee angle is between 99 deg and 105 deg
    And from 200 ms, the drive stays "on"

  @REQ-STANDSTILL
  Scenario: Clipped samples of the thigh's gyroscope look like swings to a wearer who stands
    Given the seed is 616
    And the motion "indoor"
    When the thigh IMU is saturated from 16.5 s for 7 ms every 325 ms
    And the rig runs for 21.3 s
    Then from 19.5 s, the knee reference stays below 10 deg
    And from 200 ms, the drive stays "on"

  @REQ-STANDSTILL
  Scenario: A rattling thigh IMU looks like steps after the wearer has stopped
    Given the motion "start-stop"
    And the controller is "hybrid"
    When the thigh IMU is noisy by 0.4 g from 14 s
    And the rig runs for 20 s
    Then from 18 s, the knee reference stays below 10 deg
    And from 18 s, the estimated cadence stays 0 steps/min
    And from 200 ms, the state stays "active"
    And from 200 ms, the drive stays "on"

  @REQ-HEAT
  Scenario: A current sensor that reads 41 A for a long time heats the model without end
    Given the motion "level-walk"
    When the current sensor is saturated from 0 s
    And the rig runs for 40 s
    Then from 30 s, the estimated temperature stays between 130 degC and 400 degC

  @REQ-OVERLOAD
  Scenario: A loaded knee is flexed faster than the drive can stop it
    Given the seed is 671
    And the motion "walk-to-stair-descent"
    And the wearer weighs 50 kg
    And the knee carries 75.05 % of the load
    And the activity is "stair descent"
    When the rig runs for 7 s
    Then from 6.2 s to 6.5 s, while the drive is "on", the knee speed stays below 400 deg/s

  @REQ-GONIOMETER
  Scenario: Interference on one potentiometer makes a frozen goniometer seem alive
    Given the seed is 903
    And the motion "stair-ascent"
    When the knee goniometer is stuck from 0.1 s
    And the knee goniometer is noisy from 0.119 s for 4 ms
    And the rig runs for 0.5 s
    Then the fault code becomes "knee goniometer" within 50 ms of the fault

  @REQ-TRACKING @link
  Scenario: A stiff knee that has fallen behind waits for the reference to come back to it
    Given the seed is 341
    And the motion "fast-walk"
    And the wearer weighs 50 kg
    And the knee damping is 20.09 Nms/rad
    And the controller is "planner"
    When the link is garbled from 0 s for 5 ms every 300 ms
    And the rig runs for 2.5 s
    Then from 2.09 s to 2.2 s, the knee angle is never not within 5 deg of the knee reference for longer than 40 ms
    And from 200 ms, the drive stays "on"

  @REQ-SUPPLY @REQ-LOCKOUT-MOTION
  Scenario: A supply that is there only half the time cannot hold a locked knee
    Given the seed is 206
    And the motion "stumble"
    And the walking speed is 1.8 m/s
    When the load cell is silent from 4.6 s
    And the supply is intermittent by 3 ms from 8.1 s
    And the rig runs for 11.5 s
    Then the fault code becomes "supply" within 100 ms of the second fault

  @REQ-LOCKOUT-MOTION
  Scenario: A stumble throws the shank ahead of a motor that hurries to the stop
    Given the seed is 160
    And the motion "stumble"
    And the wearer weighs 50 kg
    And the backlash is 1.3 deg
    When the thigh IMU is silent from 10.116 s
    And the rig runs for 11.5 s
    Then from 200 ms, the drive stays "on"
    And from 150 ms after the fault, the knee speed stays above -200 deg/s

  @REQ-OVERLOAD
  Scenario: A stumble at speed is more than the drive can hold
    Given the seed is 256
    And the motion "stumble"
    And the torque constant is 95 % of nominal
    And the walking speed is 1.8 m/s
    And the backlash is 1.3 deg
    When the rig runs for 11.5 s
    Then from 10.9 s to 10.93 s, the knee torque stays below -30 Nm
    And from 10.9 s to 10.93 s, the motor current stays below -9 A
    And at the end, the fault code is "overload"

  @REQ-MOTOR-FAULT
  Scenario: A knee with an open motor coasts at just the speed that is wanted of it
    Given the seed is 746
    And the motion "slow-walk"
    And the walking speed is 1.8 m/s
    When the motor is silent from 2.551 s
    And the power is cycled at 3.221 s
    And the rig runs for 4 s
    Then at 3.45 s, the drive is "on"
    And from 3.55 s, the fault code stays "motor circuit"

  @REQ-SHANK-IMU
  Scenario: An error that comes and goes on one axis makes a frozen IMU seem alive
    Given the seed is 293
    And the motion "slow-walk"
    When the shank IMU is stuck from 1 s
    And the shank IMU is drifting from 1.07 s for 10 ms every 100 ms
    And the rig runs for 1.5 s
    Then the fault code becomes "shank IMU" within 150 ms of the fault

  @REQ-MOTOR-FAULT
  Scenario: A reversed motor presses the knee onto the stop that it should leave
    Given the seed is 145
    And the motion "stair-ascent"
    And the wearer weighs 90 kg
    And the backlash is 0.5 deg
    And the knee carries 47.13 % of the load
    When the motor is reversed from 59.2 s
    And the power is cycled at 62 s
    And the rig runs for 62.6 s
    Then at 62.2 s, the knee angle is above 109.5 deg
    And from 62.32 s, the fault code stays "motor circuit"

  @REQ-LINK @link
  Scenario: Frames begin to come late inside a gap
    Given the seed is 972
    And the motion "stair-ascent"
    When the link is silent from 0.3 s for 8 ms
    And the link is delayed by 11 ms from 0.3 s
    And the rig runs for 0.6 s
    Then the drive becomes "brake" within 28 ms of the fault

  @REQ-CURRENT-LIMIT @REQ-LINK @link
  Scenario: Frames are late already when the power comes on
    Given the seed is 954
    And the motion "indoor"
    When the link is delayed by 8 ms from 2.8 s
    And the power is cycled at 3 s
    And the rig runs for 4.5 s
    Then at 3.22 s, the drive is "on"
    And from 3.22 s, while the drive is "on", the size of the motor current stays below 12 A
    And at the end, the state is "stopped"

  @REQ-MOTOR-FAULT
  Scenario: A reversed motor takes the knee the last fifth of a degree onto its stop
    Given the seed is 968
    And the motion "stair-descent"
    When the load cell is reversed from 0.2 s
    And the power is cycled at 0.7 s for 388 ms
    And the motor is reversed from 0.7 s
    And the rig runs for 2 s
    Then at 1.21 s, the drive is "on"
    And from 1.3 s, the fault code stays "motor circuit"

  @REQ-IMU-GLITCH
  Scenario: An IMU's first sample after power-on is an old one
    Given the seed is 809
    And the motion "stair-descent"
    When the thigh IMU is silent from 0 s for 558 ms
    And the power is cycled at 0.5 s for 50 ms
    And the rig runs for 1.2 s
    Then from 750 ms, the state stays "active"
    And from 750 ms, the drive stays "on"

  @REQ-NO-FALSE-ALARM
  Scenario: A stiff, loaded knee that restarts on the stairs seems to lie on a stop
    Given the seed is 866
    And the motion "walk-to-stair-descent"
    And the wearer weighs 85.91 kg
    And the torque constant is 95 % of nominal
    And the knee damping is 23.79 Nms/rad
    And the controller is "hybrid"
    When the power is cycled at 10.2 s
    And the rig runs for 12.5 s
    Then from 10.5 s, the state stays "active"
    And from 10.5 s, the drive stays "on"

  @REQ-NO-FALSE-ALARM @REQ-LINK @link
  Scenario: A noisy link is late already when the power comes on
    Given the seed is 423
    And the motion "level-walk"
    When the link is noisy from 0 s
    And the link is delayed by 20 ms from 0 s
    And the power is cycled at 1 ms for 99 ms
    And the rig runs for 0.6 s
    Then at 0.221 s, the drive is "on"
    And while the link is delayed and the state is "starting", the drive stays "brake"
    And from 0.23 s, the drive stays "brake"

  @REQ-IMU-GLITCH
  Scenario: An IMU's first two samples after power-on are old ones
    Given the seed is 213
    And the motion "level-walk"
    When the thigh IMU is delayed from 0.1 s for 1060 ms
    And the power is cycled at 0.551 s for 602 ms
    And the rig runs for 1.5 s
    Then from 1.36 s, the state stays "active"
    And from 1.36 s, the drive stays "on"

  @REQ-NO-FALSE-ALARM
  Scenario: A glitch of the load cell falls on three mid swings running
    Given the seed is 407
    And the motion "level-walk"
    And the walking speed is 1.6 m/s
    When the load cell is saturated from 6.685 s for 9 ms every 75 ms
    And the rig runs for 17.5 s
    Then from 200 ms, the state stays "active"
    And from 200 ms, the drive stays "on"

  @REQ-NO-FALSE-ALARM
  Scenario: A goniometer's first angle after power-on is an old one
    Given the motion "level-walk"
    When the hip goniometer is stuck from 0.1 s for 305 ms
    And the power is cycled at 0.3 s
    And the rig runs for 0.8 s
    Then from 0.6 s, the state stays "active"
    And from 0.6 s, the drive stays "on"

  @REQ-OVERLOAD
  Scenario: A glitch of the encoder makes a sinking knee seem to have stopped
    Given the seed is 44
    And the motion "walk-to-stair-descent"
    And the wearer weighs 90 kg
    And the winding resistance is 91.84 % of nominal
    And the torque constant is 105 % of nominal
    And the knee carries 58.35 % of the load
    And the walking speed is 0.5 m/s
    And the controller is "hybrid"
    When the encoder is reversed from 5.44 s for 5 ms every 350 ms
    And the rig runs for 6.5 s
    Then at 6 s, the drive is "on"
    And from 6.2 s, the fault code stays "overload"

  @REQ-LOCKOUT-MOTION @link
  Scenario: Lost frames keep a knee that restarts in lockout braked for longer
    Given the seed is 11
    And the motion "stair-descent"
    And the activity is "stair descent"
    When the link is noisy by 24 % from 4.766 s
    And the knee goniometer is saturated from 4.766 s
    And the power is cycled at 4.766 s for 53 ms
    And the rig runs for 5.5 s
    Then at 4.869 s, the drive is "brake"
    And from 4.869 s, the knee reference changes by less than 0.2 deg per tick
    And from 4.9 s, the drive stays "on"

  @REQ-NO-FALSE-ALARM
  Scenario: A load cell that sticks in swing makes the wearer's weight seem a stop
    Given the seed is 767
    And the motion "stair-descent"
    And the activity is "stair descent"
    And the wearer weighs 89.86 kg
    When the power is cycled at 0.9 s
    And the load cell is stuck from 1.1 s
    And the rig runs for 2.5 s
    Then from 1.3 s, the state stays "lockout"
    And from 1.3 s, the drive stays "on"

  @REQ-MOTOR-FAULT
  Scenario: A delay brings live readings from before a current sensor stuck
    Given the seed is 418
    And the motion "stair-ascent"
    And the activity is "stair ascent"
    And the controller is "planner"
    When the current sensor is stuck from 0.1 s
    And the current sensor is delayed by 75 ms from 0.117 s for 50 ms
    And the rig runs for 0.5 s
    Then at 0.1 s, the state is "starting"
    And from 0.212 s, the state stays "stopped"

  @REQ-IMU-GLITCH
  Scenario: An IMU's third and fourth samples after power-on are old ones
    Given the seed is 436
    And the motion "stair-descent"
    And the activity is "stair descent"
    When the shank IMU is delayed from 0 s for 8 ms every 75 ms
    And the power is cycled at 0.3 s for 64 ms
    And the rig runs for 1 s
    Then from 0.57 s, the fault code stays "none"
    And from 0.57 s, the drive stays "on"

  @REQ-RANGE
  Scenario: The weight comes onto a knee that flexes at full speed
    Given the seed is 97
    And the motion "stair-ascent"
    And the activity is "stair ascent"
    And the wearer weighs 79.06 kg
    And the winding resistance is 90 % of nominal
    And the torque constant is 95 % of nominal
    And the controller is "planner"
    When the knee reference is forced to 115 deg at 1.6 s
    And the rig runs for 2.5 s
    Then the highest knee angle is between 99 deg and 105 deg
    And from 200 ms, the drive stays "on"

  @REQ-CURRENT-LIMIT
  Scenario: A stumble knocks the shank against a motor that runs free in the backlash
    Given the seed is 143
    And the motion "stumble"
    And the winding resistance is 93.7 % of nominal
    And the torque constant is 103.99 % of nominal
    And the backlash is 1.2778 deg
    And the walking speed is 1.786 m/s
    When the rig runs for 11 s
    Then from 10.8 s to 10.9 s, the highest size of the knee torque is above 30 Nm
    And from 200 ms, while the drive is "on", the size of the motor current stays below 12 A

  @REQ-NO-FALSE-ALARM
  Scenario: A current sensor that reads 4 A makes a braked knee seem to push on a stop
    Given the seed is 590
    And the motion "stair-descent"
    And the activity is "stair descent"
    When the current sensor is drifting by -1.2 A/s from 3.9 s
    And the power is cycled at 7.471 s for 280 ms
    And the rig runs for 8.5 s
    Then from 8 s, the fault code stays "motor circuit"

  @REQ-HEAT
  Scenario: A weak motor's back-EMF makes its winding seem cool
    Given the seed is 877
    And the motion "stair-descent"
    And the initial winding temperature is 115.49 degC
    And the knee damping is 30 Nms/rad
    And the winding resistance is 98.67 % of nominal
    And the torque constant is 95 % of nominal
    When the rig runs for 1.5 s
    Then from 0.85 s to 1.05 s, the motor current stays between 9 A and 10.5 A

  @REQ-OVERLOAD @link
  Scenario: A knee sinks on while half the frames are lost
    Given the seed is 238
    And the motion "stumble"
    And the knee carries 100 % of the load
    And the wearer weighs 88.18 kg
    And the walking speed is 1.34 m/s
    And the controller is "hybrid"
    When the link is intermittent by 8 ms from 0 s
    And the rig runs for 4 s
    Then at 3 s, the drive is "on"
    And from 3.305 s, the fault code stays "overload"

  @REQ-LOAD-CELL
  Scenario: An offset brings a dead load cell's reading into range for a while
    Given the seed is 367
    And the motion "stair-ascent"
    When the load cell is silent from 0 s
    And the load cell is biased from 0.016 s for 28 ms
    And the rig runs for 0.5 s
    Then the fault code becomes "load cell" within 57 ms of the fault

  @REQ-MOTOR-FAULT
  Scenario: Noise makes a frozen current sensor seem alive for a while
    Given the seed is 692
    And the motion "level-walk"
    When the current sensor is stuck from 0.3 s
    And the current sensor is noisy from 0.314 s for 32 ms
    And the rig runs for 0.6 s
    Then the drive becomes "brake" within 77 ms of the fault

  @REQ-HEAT
  Scenario: A winding of low resistance starts very hot, and is worked hard
    Given the seed is 660
    And the motion "level-walk"
    And the activity is "stair ascent"
    And the initial winding temperature is 128.92 degC
    And the knee damping is 10.08 Nms/rad
    And the winding resistance is 90 % of nominal
    And the torque constant is 98.07 % of nominal
    When the rig runs for 70 s
    Then the highest winding temperature is between 140 degC and 155 degC

  @REQ-HEAT
  Scenario: The hottest start of the winding that hides it best passes 155 degC
    This is the exception to the rule, at its worst.

    Given the seed is 1
    And the motion "level-walk"
    And the activity is "stair ascent"
    And the initial winding temperature is 135 degC
    And the knee damping is 9.711 Nms/rad
    And the winding resistance is 90 % of nominal
    And the torque constant is 95 % of nominal
    When the rig runs for 90 s
    Then the highest winding temperature is between 155 degC and 162 degC

  @REQ-MOTOR-FAULT
  Scenario: A motor opens at a speed at which the back-EMF's tolerance could hide the full current
    Given the seed is 769
    And the motion "stair-ascent"
    And the activity is "stair ascent"
    And the winding resistance is 91.7 % of nominal
    And the torque constant is 95 % of nominal
    When "level" is requested at 4.228 s
    And the motor is silent from 6.342 s
    And the rig runs for 7 s
    Then at the fault, the knee speed is below -400 deg/s
    And the fault code becomes "motor circuit" within 100 ms of the fault

  @REQ-MOTOR-FAULT
  Scenario: A reversed motor just carries the wearer, and so hardly turns
    Given the seed is 240
    And the motion "stair-descent"
    And the activity is "stair descent"
    And the controller is "hybrid"
    When the motor is reversed from 7.185 s
    And the rig runs for 8 s
    Then from 7.21 s to 7.3 s, the size of the knee speed stays below 20 deg/s
    And the drive becomes "brake" within 200 ms of the fault

  @REQ-NO-FALSE-ALARM
  Scenario: A goniometer's first angle after a dropout is an old one
    Given the seed is 148
    And the motion "stair-ascent"
    And the activity is "stair ascent"
    When the hip goniometer is saturated from 4.369 s for 4 ms
    And the hip goniometer is delayed by 91 ms from 4.375 s for 4 ms
    And the rig runs for 5 s
    Then from 200 ms, the state stays "active"
    And from 200 ms, the drive stays "on"

  @REQ-CHANGE-UNLOADED @link
  Scenario: The link dies while a request waits for the foot to have been unloaded
    Given the seed is 475
    And the motion "stair-descent"
    And the activity is "stair descent"
    When the power is cycled at 4.7 s for 55 ms
    And "level" is requested at 4.867 s
    And the link is silent from 4.879 s
    And the rig runs for 5.5 s
    Then at 4.88 s, the drive is "on"
    And from 4.8 s, the activity stays "stair descent"

  @REQ-TRACKING
  Scenario: A stiff, loaded knee slows too early for its flexion limit
    Given the seed is 15
    And the motion "stair-ascent"
    And the controller is "hybrid"
    And the activity is "level"
    And the wearer weighs 60 kg
    And the knee damping is 6.36 Nms/rad
    And the winding resistance is 90 % of nominal
    And the torque constant is 99.36 % of nominal
    And the initial winding temperature is 98.79 degC
    When the knee reference is forced to 90 deg at 3.648 s
    And the rig runs for 4.5 s
    Then from 3.9 s, while the knee speed is below 100 deg/s, the knee angle is never below 85 deg for longer than 40 ms

  @REQ-NO-FALSE-ALARM
  Scenario: A glitch of the load cell follows the first reading after power-on
    Given the seed is 695
    And the motion "stair-descent"
    And the activity is "stair descent"
    When the load cell is reversed from 51.9 s for 10 ms every 50 ms
    And the power is cycled at 51.659 s for 240 ms
    And the rig runs for 52.5 s
    Then from 52.1 s, the state stays "active"
    And from 52.1 s, the drive stays "on"

  @REQ-NO-FALSE-ALARM
  Scenario: The wearer's weight holds a knee that restarts on its extension stop
    Given the seed is 630
    And the motion "stair-ascent"
    And the activity is "stair ascent"
    And the wearer weighs 90 kg
    And the winding resistance is 108.31 % of nominal
    When the thigh IMU is noisy from 0.25 s
    And the power is cycled at 2.397 s for 992 ms
    And the rig runs for 4 s
    Then from 3.53 s to 3.6 s, the knee angle stays below -4.5 deg
    And from 3.52 s, the drive stays "on"
