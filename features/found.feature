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
    When the supply is biased by -6 V from 0.655 s for 15 ms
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
