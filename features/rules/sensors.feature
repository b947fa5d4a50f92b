@always
Feature: Rules for a sensor that fails
  A stop is as safe as a lockout here. That neither comes without cause is in false-alarms.feature.

  @REQ-IMU-LOCKOUT
  Scenario: A dead thigh IMU never leaves the knee walking
    Then from when the thigh IMU has been silent for 19 ms or the thigh IMU has been garbled for 19 ms, the state is either "lockout" or "stopped"
    And from when the thigh IMU has been stuck for 145 ms or the thigh IMU has been saturated for 145 ms, the state is either "lockout" or "stopped"

  @REQ-IMU-PLAUSIBLE
  Scenario: A thigh IMU that no leg could explain never leaves the knee walking
    Then from when the thigh IMU has been reversed for 600 ms or the thigh IMU has been noisy by at least 1 g for 1.2 s, the state is either "lockout" or "stopped"
    And from when the thigh IMU has been biased by at least 1.5 g for 1.5 s or the thigh IMU has been drifting by at least 0.5 g/s for 4 s, the state is either "lockout" or "stopped"

  @REQ-GONIOMETER
  Scenario Outline: A failed <device> never leaves the knee active
    Then from when the <device> has been silent for 50 ms or the <device> has been stuck for 50 ms or the <device> has been saturated for 50 ms or the <device> has been garbled for 50 ms, the state is neither "starting" nor "active"
    And from when the <device> has been biased by at least 6 deg for 50 ms or the <device> has been noisy by at least 10 deg for 400 ms or the <device> has been drifting by at least 10 deg/s for 700 ms, the state is neither "starting" nor "active"

    Examples:
      | device          |
      | hip goniometer  |
      | knee goniometer |

  @REQ-GONIOMETER
  Scenario: The fallback is for level walking only
    Then while the state is "fallback", the activity stays "level"
    And while the state is "fallback", the request is neither "stair ascent" nor "stair descent"

  @REQ-LOAD-CELL
  Scenario: A failed load cell never leaves the knee walking
    Then from when the load cell has been silent for 30 ms or the load cell has been saturated for 30 ms, the state is either "lockout" or "stopped"
    And from when the load cell has been stuck for 120 ms or the load cell has been garbled for 120 ms or the load cell has been noisy by at least 30 % for 120 ms, the state is either "lockout" or "stopped"
    And from when the load cell has been reversed for 30 ms and the foot load has been above 15 % for 30 ms and the frame has been "valid" for 30 ms, the state is either "lockout" or "stopped"

  @REQ-LOAD-CELL
  Scenario: A load cell that contradicts three strides never leaves the knee walking
    Then whenever the load cell has been biased by at least 20 % for 5 s or the load cell has been reversed for 5 s or the load cell has been drifting by at least 20 %/s for 5 s, while the estimated cadence has been above 90 steps/min for 5 s, the state is either "lockout" or "stopped"
    But not while the shank IMU has ever been not healthy, because "the gait events come from the shank IMU"

  @REQ-SHANK-IMU @REQ-SECOND-FAULT
  Scenario: A dead shank IMU is reported, and leaves nothing to fall back on
    Then from when the shank IMU has been silent for 20 ms or the shank IMU has been garbled for 20 ms or the shank IMU has been stuck for 150 ms, the fault code is never "none"
    And from when the shank IMU has been silent for 20 ms or the shank IMU has been garbled for 20 ms or the shank IMU has been stuck for 150 ms, the state is never "fallback"
    And from when the fault code is "shank IMU", the state is never "fallback"

  @REQ-ENCODER
  Scenario: A knee is never driven for 100 ms while one of its angles does not follow
    Then while the encoder is silent or the encoder is stuck or the encoder is reversed or the joint sensor is stuck, while the drive is "on", the size of the knee speed never exceeds 45 deg/s for longer than 100 ms

  @REQ-ENCODER
  Scenario: An angle that makes no sense brakes the motor
    Then from when the joint sensor has been silent for 5 ms or the joint sensor has been saturated for 5 ms, the drive stays "brake"
    And from when the joint sensor has been garbled for 50 ms or the encoder has been garbled for 50 ms or the joint sensor has been noisy by at least 10 deg for 100 ms or the encoder has been noisy by at least 10 deg for 100 ms, the drive stays "brake"

  @REQ-ENCODER
  Scenario Outline: An error of the <device> that the <other> can see brakes the motor
    Homing takes up any error that is there at power-on.

    Then from when the <device> has been healthy for 100 ms, while the <other> has always been healthy, while the <device> has been biased by at least 6 deg for 5 ms or the <device> has been drifting by at least 10 deg/s for 600 ms, the drive stays "brake"

    Examples:
      | device       | other        |
      | encoder      | joint sensor |
      | joint sensor | encoder      |
