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
    And the size of the motor current stays below 12 A
    And the knee angle stays between -5.5 deg and 105 deg

  @REQ-IMU-LOCKOUT @REQ-LOCKOUT-MOTION
  Scenario: The thigh IMU fails at any moment
    Given the motion "level-walk"
    And the walking speed is any value between 0.6 m/s and 1.6 m/s
    And the wearer weighs any value between 50 kg and 120 kg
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
    And while the drive is "on", the size of the motor current stays below 12 A

  @REQ-CHANGE-UNLOADED @REQ-SMOOTH
  Scenario: Stairs are requested at any moment
    Given the motion "level-walk"
    And the walking speed is any value between 0.6 m/s and 1.6 m/s
    When "stair descent" is requested at any time between 1 s and 2.2 s
    And the rig runs for 4 s
    Then the activity becomes "stair descent" within 1.5 s of the request
    And whenever the activity becomes "stair descent", the foot load is below 10 %
    And the knee reference changes by less than 1 deg per tick

  @REQ-LINK @REQ-NO-FALSE-ALARM
  Scenario: A short gap in the link at any moment
    Given the motion "level-walk"
    When the link is silent from any time between 1 s and 2.2 s for any time between 1 ms and 9 ms
    And the rig runs for 2.5 s
    Then from 200 ms, the state stays "active"
    And the knee angle stays between -4.5 deg and 80 deg
