Feature: A controller written in C
  "tracking error", "mode" and "flexion limit" are declared in echo_knee.c, and nowhere in gaitrig.

  Background:
    Given the motion "level-walk"

  Scenario: The knee follows its reference
    When the rig runs for 4 s
    Then the tracking error stays between -15 deg and 15 deg
    And the mode stays "following"
    And the highest knee angle is above 45 deg

  Scenario: The flexion limit holds the knee back
    Given the parameter "flexion limit" is 30 deg
    When the rig runs for 4 s
    Then from 500 ms, the knee angle stays below 35 deg

  Scenario: The emergency stop halts the knee for good
    When the emergency stop is pressed at 1 s for 50 ms
    And the rig runs for 2 s
    Then the mode becomes "halted" within 1 ms of the emergency stop
    And from 1 ms after the emergency stop, the drive stays "brake"

  Scenario: A dead link halts the knee
    When the link is silent from 1 s
    And the rig runs for 2 s
    Then the mode becomes "halted" within 10 ms of the fault
