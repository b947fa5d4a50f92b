Feature: A stumble

  Background:
    Given the motion "stumble"

  @REQ-STUMBLE
  Scenario: The hybrid controller keeps a loaded knee from swinging, and finds the rhythm again
    Given the controller is "hybrid"
    When the rig runs for 19 s
    Then from 200 ms, the state stays "active"
    And while the foot load is above 60 %, the knee reference stays below 31 deg
    And the knee reference changes by less than 1 deg per tick
    And from 17.5 s, the gait mode stays "steady"
    And from 15 s, the RMS difference between the knee reference and the recorded knee angle is below 10 deg
    And the trace matches its snapshot

  @REQ-STUMBLE
  Scenario Outline: With <controller>, nothing trips and the walk recovers
    Given the controller is "<controller>"
    When the rig runs for 18 s
    Then from 200 ms, the state stays "active"
    And the knee reference changes by less than 1 deg per tick
    And from 15 s, the RMS difference between the knee reference and the recorded knee angle is below 12 deg

    Examples:
      | controller |
      | clme       |
      | planner    |
