@always
Feature: Rules against false alarms
  A false alarm stiffens or brakes the knee in mid-stride, so it is a hazard of its own. Each state
  needs its fault code, and each fault code its cause.

  @REQ-NO-FALSE-ALARM @REQ-START @REQ-SHANK-IMU @REQ-GONIOMETER
  Scenario: Each state has its reason, and all but the stop drive the knee
    Then from 200 ms, while the fault code is "none", the state stays "active"
    And from 200 ms, unless the state is "stopped", the drive stays "on"
    And while the state is "fallback", the fault code is either "hip goniometer" or "knee goniometer"
    And while the state is "stopped", the fault code is neither "thigh IMU" nor "shank IMU" nor "load cell"
    And while the state is "stopped", the fault code is neither "hip goniometer" nor "knee goniometer"
    And while the fault code is neither "none" nor "shank IMU", the state is neither "starting" nor "active"

  @REQ-NO-FALSE-ALARM
  Scenario: A sensor that works, or has only glitches, is never blamed
    Then while the stop button has never been "pressed", the fault code is never "emergency stop"
    And while the thigh IMU has always been healthy, the fault code is never "thigh IMU"
    And while the shank IMU has always been healthy, the fault code is never "shank IMU"
    And while the hip goniometer has never been not healthy for longer than 10 ms in any 50 ms, the fault code is never "hip goniometer"
    And while the knee goniometer has never been not healthy for longer than 10 ms in any 50 ms, the fault code is never "knee goniometer"
    And while the load cell has never been not healthy for longer than 10 ms in any 50 ms and the shank IMU has always been healthy, the fault code is never "load cell"
    And while the encoder has always been healthy and the joint sensor has always been healthy and the load share is at most 25 % and the motor has always been healthy, the fault code is never "encoder"
    And while the current sensor has never been not healthy for longer than 10 ms in any 50 ms, the fault code is never "current sensor"
    And while the supply voltage has never been not between 16.15 V and 31.85 V for longer than 10 ms in any 50 ms, the fault code is never "supply"
    But not while the link has ever been delayed, because "old readings can make any sensor look wrong"

  @REQ-NO-FALSE-ALARM
  Scenario: A drive that works is never blamed
    A gap in the link can let the current really reach 15 A: see "The current stays below 12 A".

    Then while the load share is at most 25 %, the fault code is neither "motor circuit" nor "stall" nor "overload"
    And while the load share is at most 25 % and the frame has never been "lost" for longer than 1 ms, the fault code is never "over-current"
    And while the winding temperature has always been below 90 degC, the fault code is never "heat"
    But not while the motor has ever been not healthy or the current sensor has ever been not healthy or the encoder has ever been not healthy or the joint sensor has ever been not healthy, because "the drive or its sensors have then really failed"
    But not while the supply has ever been not healthy, because "a step in the supply is a step in the current, and a low supply cannot lift the wearer"
    But not while the rate of the rate of the recorded hip angle has ever been not within ±4500 deg/s2, because "a stumble at over 1.2 m/s is a real overload: it pulls at the knee with up to twice the gearhead's torque"
    But not while the link has ever been delayed, because "old readings can make any sensor look wrong"

  @REQ-GONIOMETER @REQ-SHANK-IMU
  Scenario: One lost sensor that the knee can do without does not lock it
    Then whenever the state becomes "lockout" and the fault code is either "hip goniometer" or "knee goniometer", either the activity is not "level" or the request is "stair ascent" or the request is "stair descent" or the shank IMU has ever been not healthy or the link has ever been delayed
    And from 200 ms, while the fault code is "shank IMU" and the hip goniometer has always been healthy and the knee goniometer has always been healthy and the link has never been delayed, the state stays "active"

  @REQ-IMU-GLITCH
  Scenario Outline: A dropout of the <device> of up to 10 ms does not trip
    Then while the <device> has never been not healthy for longer than 10 ms in any 100 ms and the <device> has never been saturated and the <device> has never been biased and the <device> has never been noisy and the <device> has never been reversed, the fault code is never "<device>"
    But not while the link has ever been not healthy, because "a gap in the link can lengthen a dropout"

    Examples:
      | device    |
      | thigh IMU |
      | shank IMU |
