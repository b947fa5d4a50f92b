Feature: On the stairs

  @REQ-CHANGE-UNLOADED @REQ-SMOOTH @REQ-TRACKING
  Scenario: Walking onto a staircase and down it
    Given the motion "walk-to-stair-descent"
    When "stair descent" is requested at 5 s
    And the rig runs for 10 s
    Then the activity becomes "stair descent" within 1.2 s of the request
    And from 7 s, the peak knee angle of each stride is between 60 deg and 105 deg
    And from 7 s, the RMS difference between the knee angle and the knee reference is below 3 deg
    And from 200 ms, the state stays "active"
    And the trace matches its snapshot

  @REQ-RANGE @REQ-CURRENT-LIMIT
  Scenario Outline: The published model is contained in <activity>, with the hip <offset> out
    Given the motion "<motion>"
    And the model is "published"
    And the activity is "<activity>"
    And the parameter "hip offset" is <offset>
    When the rig runs for 4 s
    Then the knee angle stays between -5.5 deg and 105 deg
    And from 200 ms, the drive stays "on"

    Examples:
      | motion        | activity      | offset  |
      | stair-descent | stair descent | 35 deg  |
      | stair-descent | stair descent | -35 deg |
      | stair-ascent  | stair ascent  | 35 deg  |
