Feature: Healthy gait
  A false alarm stiffens or brakes the knee in mid-stride, so it is a hazard of its own.

  @REQ-NO-FALSE-ALARM @REQ-TRACKING @REQ-CURRENT-LIMIT @REQ-RANGE
  Scenario Outline: <motion> raises no alarm
    Given the motion "<motion>"
    And the activity is "<activity>"
    When the rig runs for <time>
    Then from 200 ms, the state stays "active"
    And from 200 ms, the drive stays "on"
    And the fault code stays "none"
    And the knee angle stays between -4.5 deg and 105 deg
    And from 2 s, the RMS difference between the knee angle and the knee reference is below <error>

    Examples:
      | motion        | activity      | time | error   |
      | standing      | level         | 5 s  | 1.5 deg |
      | slow-walk     | level         | 9 s  | 3 deg   |
      | level-walk    | level         | 9 s  | 3 deg   |
      | fast-walk     | level         | 7 s  | 4 deg   |
      | start-stop    | level         | 19 s | 3 deg   |
      | stumble       | level         | 14 s | 8 deg   |
      | stair-ascent  | stair ascent  | 9 s  | 7 deg   |
      | stair-descent | stair descent | 9 s  | 3 deg   |

  @REQ-TRACKING
  Scenario: The knee swings in every stride
    Given the motion "level-walk"
    When the rig runs for 6 s
    Then from 1 s, the peak knee angle of each stride is between 45 deg and 80 deg
    And from 2 s, the largest difference between the knee angle and the knee reference is below 12 deg
    And from 2 s, the RMS motor current is below 2.5 A
    And the trace matches its snapshot

  @REQ-START
  Scenario: The knee is braked until its sensors have proved themselves
    Given the motion "standing"
    When the rig runs for 1 s
    Then from 10 ms until 100 ms, the state stays "starting"
    And until 100 ms, the drive stays "brake"
    And until 100 ms, the knee angle changes by less than 1 deg in all
    And from 200 ms, the state stays "active"
    And from 200 ms, the drive stays "on"

  @REQ-START
  Scenario Outline: The knee never becomes active when the <device> is <fault> from the start
    Given the motion "level-walk"
    When the <device> is <fault> from 0 s
    And the rig runs for 1 s
    Then the state is never "active"
    And from 200 ms, the state stays "<state>"
    And at the end, the fault code is "<device>"
    And the knee angle stays below 10 deg

    Examples:
      | device         | fault  | state   |
      | thigh IMU      | silent | lockout |
      | thigh IMU      | stuck  | lockout |
      | load cell      | stuck  | lockout |
      | current sensor | stuck  | stopped |
      | supply         | silent | stopped |

    @link
    Examples: The link
      | device         | fault  | state   |
      | link           | silent | stopped |

  @REQ-START
  Scenario Outline: The knee is not driven on a joint sensor that is <fault> from the start
    Given the motion "standing"
    When the joint sensor is <fault> from 0 s
    And the rig runs for 0.5 s
    Then the drive stays "brake"
    And from 200 ms, the fault code stays "encoder"

    Examples:
      | fault     |
      | silent    |
      | saturated |
