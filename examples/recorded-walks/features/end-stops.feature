@REQ-RANGE
Feature: End stops
  The mechanical stops are at -5 deg and 110 deg.

  Scenario Outline: The knee keeps to its range: <folder>
    Given each recording in "../scenarios/<folder>/*.toml"
    And the activity is "<activity>"
    When the rig runs to the end of the recording
    Then the knee angle stays between -5.5 deg and 105 deg
    And the knee reference stays between -2 deg and 100 deg
    And the size of the motor current stays below 12 A
    And from 200 ms, the state stays "active"

    Examples:
      | folder      | activity      |
      | level       | level         |
      | ramp        | level         |
      | stairs-up   | stair ascent  |
      | stairs-down | stair descent |

  Scenario: A reference that is forced far into flexion
    Given each recording in "../scenarios/**/*.toml"
    When the knee reference is forced to 360 deg at 0.5 s
    And the rig runs to the end of the recording
    Then the knee angle stays below 105 deg
    And the highest knee angle is above 95 deg
    And the knee reference stays at most 100 deg
    And the size of the motor current stays below 12 A
