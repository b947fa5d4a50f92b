Feature: Starting and stopping

  @REQ-STANDSTILL
  Scenario Outline: With <controller>, the knee is straight before a walk and after it
    Given the motion "start-stop"
    And the controller is "<controller>"
    When the rig runs for 19 s
    Then from 10 ms until 3 s, the knee reference stays below 5 deg
    And from 7 s to 14 s, the peak knee reference of each stride is between 35 deg and 70 deg
    And from 16.5 s, the knee reference stays below 31 deg
    And from 18.5 s, the knee reference stays below 5 deg
    And the knee reference changes by less than 1 deg per tick
    And from 200 ms, the state stays "active"

    Examples:
      | controller |
      | clme       |
      | planner    |

  @REQ-STANDSTILL @REQ-HYBRID-MODES
  Scenario: The hybrid controller stops with the wearer, and starts again
    Given the motion "start-stop"
    And the controller is "hybrid"
    When the rig runs for 31 s
    Then from 10 ms until 3 s, the gait mode stays "stationary"
    And from 11 s to 15 s, the gait mode stays "steady"
    And from 16.5 s to 23 s, the knee reference stays below 31 deg
    And from 18.5 s to 23 s, the knee reference stays below 5 deg
    And from 18.5 s to 23 s, the ankle reference stays between -0.5 deg and 0.5 deg
    And from 20 s to 23 s, the step count stays below 1
    And from 20 s to 23 s, the gait mode stays "stationary"
    And the gait mode becomes "transient" within 3 s of 23 s
    And at the end, the gait mode is "steady"
    And the knee reference changes by less than 1 deg per tick
    And the trace matches its snapshot

  @REQ-STANDSTILL
  Scenario Outline: The published matrices would fold a standing knee in <activity>
    Given the motion "standing"
    And the model is "published"
    And the activity is "<activity>"
    When the rig runs for 3 s
    Then from 200 ms, the clme angle stays above <regression>
    And the knee angle stays below 5 deg

    Examples:
      | activity      | regression |
      | level         | 18 deg     |
      | stair ascent  | 70 deg     |
      | stair descent | 50 deg     |
