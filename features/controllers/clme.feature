Feature: CLME moves the knee by the sound leg

  @REQ-CLME-TRACKING
  Scenario Outline: The default model follows <motion>
    Given the motion "<motion>"
    And the activity is "<activity>"
    When the rig runs for 7 s
    Then from 200 ms, the state stays "active"
    And from 2 s, the RMS difference between the knee reference and the recorded knee angle is below <error>
    And the knee reference changes by less than 1 deg per tick

    Examples:
      | motion        | activity      | error  |
      | slow-walk     | level         | 18 deg |
      | fast-walk     | level         | 12 deg |
      | stair-ascent  | stair ascent  | 18 deg |
      | stair-descent | stair descent | 18 deg |

  @REQ-CLME-TRACKING
  Scenario: The filter does better than the regression alone
    Given the motion "level-walk"
    And the model is "default-level"
    When the rig runs for 7 s
    Then from 2 s, the RMS difference between the clme angle and the recorded knee angle is above 11 deg
    And from 2 s, the RMS difference between the knee reference and the recorded knee angle is below 10.5 deg
    And the trace matches its snapshot

  @REQ-CLME-TRACKING
  Scenario Outline: In a slow walk, the error of <model> is <error>
    Given the motion "slow-walk"
    And the model is "<model>"
    And the parameter "stride guard" is "off"
    When the rig runs for 9 s
    Then from 4 s, the RMS difference between the knee reference and the recorded knee angle is <error>
    And from 200 ms, the drive stays "on"

    Examples:
      | model            | error        |
      | default-level    | above 12 deg |
      | default-by-speed | below 12 deg |

  @REQ-HIP-OFFSET
  Scenario Outline: The default model puts up with a hip offset of <offset>
    Given the motion "level-walk"
    And the parameter "hip offset" is <offset>
    When the rig runs for 9 s
    Then from 4 s, the RMS difference between the knee reference and the recorded knee angle is below 13 deg

    Examples:
      | offset  |
      | -30 deg |
      | 30 deg  |

  @REQ-HIP-OFFSET
  Scenario: The published model does not, and the limits contain it
    Given the motion "level-walk"
    And the model is "published"
    And the parameter "hip offset" is 30 deg
    When the rig runs for 6 s
    Then from 2 s, the RMS difference between the knee reference and the recorded knee angle is above 40 deg
    And the knee reference stays between -2.1 deg and 100.1 deg
    And the knee angle stays below 105 deg
