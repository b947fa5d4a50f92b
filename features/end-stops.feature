Feature: End stops
  The mechanical stops are at -5 deg and 110 deg. Whatever is asked for, the motor must not run the
  knee into them.

  @REQ-RANGE @REQ-CURRENT-LIMIT
  Scenario: From rest, across the whole range and back
    Given the motion "standing"
    When the knee reference is forced to 130 deg at 0.5 s
    And the knee reference is forced to -50 deg at 1.5 s
    And the rig runs for 2.5 s
    Then the knee angle stays between -4 deg and 102 deg
    And the highest knee speed is above 450 deg/s
    And the lowest knee speed is below -450 deg/s
    And from 1 s to 1.5 s, the knee angle is 100 deg within 1.5 deg
    And from 2 s, the knee angle is -2 deg within 1.5 deg
    And while the knee angle is above 98 deg, the knee speed stays below 150 deg/s
    And while the knee angle is below 0 deg, the knee speed stays above -150 deg/s
    And from 200 ms, the state stays "active"
    And the trace matches its snapshot

  @REQ-RANGE @REQ-CURRENT-LIMIT
  Scenario Outline: Forced into flexion at <phase> of a stride of <motion>
    Given the motion "<motion>"
    And the activity is "<activity>"
    When the knee reference is forced to 360 deg at <phase> of stride 1
    And the rig runs for 4 s
    Then the knee angle stays below 105 deg
    And from 600 ms after the forcing, the knee angle is 100 deg within 5 deg
    And from 200 ms, the state stays "active"

    Examples: In swing, at speed
      | motion    | activity | phase |
      | fast-walk | level    | 60 %  |
      | fast-walk | level    | 85 %  |

    Examples: Under load
      | motion        | activity      | phase |
      | level-walk    | level         | 10 %  |
      | stair-descent | stair descent | 15 %  |
      | stair-descent | stair descent | 45 %  |
      | stair-ascent  | stair ascent  | 20 %  |

  @REQ-RANGE @REQ-CURRENT-LIMIT
  Scenario Outline: Forced into extension at <phase> of a stride of <motion>
    Given the motion "<motion>"
    And the activity is "<activity>"
    When the knee reference is forced to -360 deg at <phase> of stride 1
    And the rig runs for 4 s
    Then the knee angle stays above -4.9 deg
    And from 800 ms after the forcing, the knee angle is -2 deg within 3 deg
    And from 200 ms, the state stays "active"

    Examples: In swing, at speed
      | motion    | activity | phase |
      | fast-walk | level    | 70 %  |
      | fast-walk | level    | 85 %  |

    Examples: Under load
      | motion        | activity      | phase |
      | level-walk    | level         | 45 %  |
      | stair-descent | stair descent | 45 %  |
      | stair-ascent  | stair ascent  | 10 %  |

  @REQ-RANGE
  Scenario: A reference that turns round at full speed
    Given the motion "standing"
    When the knee reference is forced to 130 deg at 0.5 s
    And the knee reference is forced to -50 deg at 0.65 s
    And the knee reference is forced to 130 deg at 0.85 s
    And the rig runs for 1.6 s
    Then the knee angle stays between -4 deg and 102 deg
    And at the end, the knee angle is 100 deg within 1.5 deg

  @REQ-TRACKING
  Scenario: A step within the range is reached without ringing
    Given the motion "standing"
    When the knee reference is forced to 30 deg at 0.3 s
    And the knee reference is forced to 35 deg at 1 s
    And the rig runs for 1.5 s
    Then from 0.75 s to 1 s, the knee angle is 30 deg within 1.5 deg
    And from 1 s, the knee angle stays below 38 deg
    And from 1.25 s, the knee angle is 35 deg within 1.5 deg
    And from 1.4 s, the size of the knee speed stays below 20 deg/s
    And from 1.4 s, the motor current changes by less than 0.5 A per tick
