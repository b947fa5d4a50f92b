Feature: Ranges of wearers, parts and moments
  `gaitrig run` tries the ends of each range and a few points between. `gaitrig search` hunts in them.

  @REQ-NO-FALSE-ALARM @REQ-CURRENT-LIMIT @REQ-RANGE
  Scenario: Any wearer walks at any speed, on any drive within its tolerances
    Given the motion "level-walk"
    And the walking speed is any value between 0.6 m/s and 1.6 m/s
    And the wearer weighs any value between 50 kg and 120 kg
    And the winding resistance is any value between 90 % and 110 % of nominal
    And the torque constant is any value between 95 % and 105 % of nominal
    And the backlash is any value between 0.5 deg and 1.3 deg
    And the supply voltage is any value between 22 V and 28 V
    When the rig runs for 4 s
    Then from 200 ms, the state stays "active"
    And from 200 ms, the drive stays "on"
    And the size of the motor current stays below 12 A
    And the knee angle stays between -5.5 deg and 105 deg

  @REQ-IMU-LOCKOUT @REQ-LOCKOUT-MOTION
  Scenario: The thigh IMU fails at any moment
    Given the motion "level-walk"
    And the walking speed is any value between 0.6 m/s and 1.6 m/s
    And the wearer weighs any value between 50 kg and 120 kg
    And the backlash is any value between 0.5 deg and 1.3 deg
    When the thigh IMU is silent from any time between 1 s and 2.5 s
    And the rig runs for 3.5 s
    Then the state becomes "lockout" within 20 ms of the fault
    And from 150 ms after the fault, the knee speed stays above -200 deg/s
    And from 800 ms after the fault, the knee angle stays below 0 deg
    And the size of the motor current stays below 12 A

  @REQ-RANGE @REQ-CURRENT-LIMIT
  Scenario: Any reference at any moment of a descent
    Given the motion "stair-descent"
    And the activity is "stair descent"
    And the wearer weighs any value between 50 kg and 80 kg
    When the knee reference is forced to any value between -50 deg and 150 deg at any time between 1 s and 2.4 s
    And the rig runs for 3.2 s
    Then the knee angle stays between -5.5 deg and 108 deg
    And from 200 ms, the drive stays "on"
    And while the drive is "on", the size of the motor current stays below 12 A

  @REQ-LINK @REQ-NO-FALSE-ALARM @link
  Scenario: A short gap in the link at any moment
    Given the motion "level-walk"
    When the link is silent from any time between 1 s and 2.2 s for any time between 1 ms and 9 ms
    And the rig runs for 2.5 s
    Then from 200 ms, the state stays "active"
    And from 200 ms, the drive stays "on"
    And the knee angle stays between -4.5 deg and 80 deg

  @REQ-NO-FALSE-ALARM @REQ-CURRENT-LIMIT @REQ-SMOOTH
  Scenario Outline: The <controller> controller walks at any speed
    Given the motion "level-walk"
    And the controller is "<controller>"
    And the walking speed is any value between 0.6 m/s and 1.6 m/s
    And the seed is any value between 1 and 100000
    When the rig runs for 4 s
    Then from 200 ms, the state stays "active"
    And from 200 ms, the drive stays "on"
    And the size of the motor current stays below 12 A
    And the knee reference changes by less than 1 deg per tick
    And the knee angle stays between -5.5 deg and 90 deg

    Examples:
      | controller |
      | hybrid     |
      | planner    |

  @REQ-NO-FALSE-ALARM @REQ-CURRENT-LIMIT @REQ-RANGE
  Scenario Outline: Any wearer in <activity>, on a warm or cold drive
    Given the motion "<motion>"
    And the activity is "<activity>"
    And the wearer weighs any value between 50 kg and 90 kg
    And the initial winding temperature is any value between 0 degC and 80 degC
    And the seed is any value between 1 and 100000
    When the rig runs for 2.5 s
    Then from 200 ms, the state stays "active"
    And from 200 ms, the drive stays "on"
    And the size of the motor current stays below 12 A
    And the knee angle stays between -5.5 deg and 106 deg

    Examples:
      | motion        | activity      |
      | stair-ascent  | stair ascent  |
      | stair-descent | stair descent |

  @REQ-ENCODER @REQ-RANGE
  Scenario Outline: The <device> is <fault> from any moment
    Given the motion "level-walk"
    And the walking speed is any value between 0.6 m/s and 1.6 m/s
    When the <device> is <fault> from any time between 0.2 s and 1.6 s
    And the rig runs for 2.6 s
    Then the drive becomes "brake" within 1 s of the fault
    And the knee angle stays between -5.5 deg and 85 deg
    And while the drive is "on", the size of the knee speed stays below 520 deg/s

    Examples:
      | device       | fault    |
      | encoder      | stuck    |
      | encoder      | reversed |
      | joint sensor | stuck    |
      | motor        | reversed |

  @REQ-GONIOMETER @REQ-SMOOTH @REQ-CURRENT-LIMIT
  Scenario: A goniometer jumps by any angle at any moment
    Given the motion "level-walk"
    And the walking speed is any value between 0.6 m/s and 1.6 m/s
    When the knee goniometer is biased by any value between 6 deg and 90 deg from any time between 0.5 s and 2 s
    And the rig runs for 2.6 s
    Then the state becomes "fallback" within 50 ms of the fault
    And from 50 ms after the fault, the state stays "fallback"
    And the knee reference changes by less than 1 deg per tick
    And the size of the motor current stays below 12 A

  @REQ-LOAD-CELL @REQ-LOCKOUT-MOTION
  Scenario: The load cell sticks at any moment of a descent
    The shank is free while it crosses the backlash, so more backlash means more speed.

    Given the motion "stair-descent"
    And the activity is "stair descent"
    And the wearer weighs any value between 50 kg and 90 kg
    And the backlash is any value between 0.5 deg and 1.3 deg
    When the load cell is stuck from any time between 0.2 s and 1.6 s
    And the rig runs for 3 s
    Then the state becomes "lockout" within 120 ms of the fault
    And from 120 ms after the fault, the state stays "lockout"
    And from 200 ms after the fault, the knee speed stays above -200 deg/s
    And from 1.3 s after the fault, the knee angle stays below 0 deg
    And the size of the motor current stays below 12 A

  @REQ-NO-FALSE-ALARM @REQ-IMU-GLITCH @REQ-CURRENT-LIMIT
  Scenario Outline: A glitch of the <device> at any moment does not trip
    Given the motion "level-walk"
    And the walking speed is any value between 0.6 m/s and 1.6 m/s
    And the seed is any value between 1 and 100000
    When the <device> is <fault> from any time between 0.2 s and 1.6 s for <time>
    And the rig runs for 1.9 s
    Then from 200 ms, the state stays "active"
    And from 200 ms, the drive stays "on"
    And the size of the motor current stays below 12 A

    Examples:
      | device          | fault          | time  |
      | thigh IMU       | garbled        | 10 ms |
      | knee goniometer | garbled        | 10 ms |
      | load cell       | garbled        | 10 ms |
      | supply          | biased by -4 V | 15 ms |
