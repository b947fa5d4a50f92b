Feature: The drivers
  What the firmware has made of a sensor is held against what the rig knows to be true.

  @REQ-SENSING
  Scenario: In standing, both IMUs read gravity
    Given the motion "standing"
    When the rig runs for 0.3 s
    Then from 0.15 s, the thigh acceleration stays between 0.95 g and 1.05 g
    And from 0.15 s, the shank acceleration stays between 0.95 g and 1.05 g
    And from 0.15 s, the shank swing stays between -5 deg/s and 5 deg/s

  @REQ-SENSING @REQ-WALKING
  Scenario: In walking, the readings are true and the knee follows its reference
    Given the motion "level-walk"
    When the rig runs for 2.5 s
    Then from 0.15 s, the state stays "active"
    And from 0.15 s, the largest difference between the measured angle and the knee angle is below 2 deg
    And from 0.15 s, the largest difference between the measured supply and the supply voltage is below 0.2 V
    And from 0.15 s, the RMS difference between the measured load and the foot load is below 2 %
    And from 0.15 s, the RMS difference between the measured current and the motor current is below 0.5 A
    And from 1 s, the highest knee angle is above 45 deg
    And from 1 s, the RMS difference between the knee angle and the knee reference is below 6 deg
    And the tick time stays below 50 us
    And the tick period stays between 990 us and 1010 us

  @REQ-WALKING
  Scenario: The current limit is a parameter
    Given the motion "level-walk"
    And the parameter "highest current" is 2 A
    When the parameter "highest current" is set to 10 A at 1.2 s
    And the rig runs for 2.2 s
    Then from 0.15 s to 1.2 s, the RMS motor current is below 2.2 A
    And from 1.2 s, the highest motor current is above 3 A
