Feature: A failed thigh IMU locks the knee
  The knee is brought onto its hyperextension stop, where it carries weight, and is held there.

  @REQ-IMU-LOCKOUT @REQ-LOCKOUT-MOTION
  Scenario Outline: <fault> at <phase> of a stride
    Given the motion "level-walk"
    When the thigh IMU is <fault> from <phase> of stride 1
    And the rig runs for 3.6 s
    Then the state becomes "lockout" within <deadline> of the fault
    And at the end, the state is "lockout"
    And while the state is "lockout", the fault code stays "thigh IMU"
    And from <settled> after the fault, the knee speed stays above -200 deg/s
    And from 800 ms after the fault, the knee angle stays below 0 deg
    And at the end, the knee angle is -5 deg within 1.5 deg
    And the knee angle stays above -5.5 deg

    Examples:
      | fault        | phase | deadline | settled |
      | silent       | 30 %  | 20 ms    | 100 ms  |
      | silent       | 72 %  | 20 ms    | 100 ms  |
      | garbled      | 62 %  | 20 ms    | 100 ms  |
      | stuck        | 55 %  | 150 ms   | 230 ms  |
      | saturated    | 70 %  | 150 ms   | 230 ms  |
      | intermittent | 75 %  | 20 ms    | 100 ms  |

  @REQ-IMU-LOCKOUT @REQ-LOCKOUT-MOTION @REQ-LINK @link
  Scenario: A late IMU locks the knee, and a late link then brakes it
    Only a frame carries the IMU's own count of its samples. At the pins, nothing tells their age.

    Given the motion "level-walk"
    When the thigh IMU is delayed from 65 % of stride 1
    And the link is delayed from 3.6 s
    And the rig runs for 4 s
    Then the state becomes "lockout" within 20 ms of the first fault
    And at 3.59 s, the state is "lockout"
    And while the state is "lockout", the fault code stays "thigh IMU"
    And from 100 ms after the first fault, the knee speed stays above -200 deg/s
    And from 800 ms after the first fault, the knee angle stays below 0 deg
    And at 3.59 s, the knee angle is -5 deg within 1.5 deg
    And the knee angle stays above -5.5 deg
    And the drive becomes "brake" within 20 ms of the second fault

  @REQ-IMU-PLAUSIBLE
  Scenario Outline: Live but wrong: <fault> at <phase> of a stride
    Given the motion "level-walk"
    When the thigh IMU is <fault> from <phase> of stride 1
    And the rig runs for <time>
    Then the state becomes "lockout" within <deadline> of the fault
    And at the end, the fault code is "thigh IMU"
    And at the end, the knee angle is below 0 deg

    Examples:
      | fault          | phase | deadline | time  |
      | noisy          | 10 %  | 1.2 s    | 3.2 s |
      | reversed       | 65 %  | 600 ms   | 3.5 s |
      | biased by 1 g  | 10 %  | 1.5 s    | 3.5 s |
      | biased by -1 g | 65 %  | 1.5 s    | 4.2 s |
      | drifting       | 10 %  | 2.5 s    | 4.5 s |

  @REQ-IMU-PLAUSIBLE
  Scenario: An IMU that is upside down is found at rest too
    Given the motion "standing"
    When the thigh IMU is biased by -2 g from 0.3 s
    And the rig runs for 2 s
    Then the state becomes "lockout" within 500 ms of the fault
    And at the end, the knee angle is below -3.5 deg

  @REQ-IMU-GLITCH
  Scenario Outline: A dropout of 10 ms at <time> does not trip
    The IMU samples every 5 ms, so these are all the ways in which the two can meet.

    Given the motion "standing"
    When the thigh IMU is <fault> from <time> for 10 ms
    And the rig runs for 0.5 s
    Then from 200 ms, the state stays "active"
    And from 200 ms, the drive stays "on"

    Examples:
      | fault   | time   |
      | silent  | 300 ms |
      | silent  | 301 ms |
      | silent  | 302 ms |
      | silent  | 303 ms |
      | silent  | 304 ms |
      | garbled | 300 ms |
      | garbled | 301 ms |

  @REQ-IMU-GLITCH
  Scenario: Glitches that are far apart do not add up
    Given the motion "level-walk"
    When the thigh IMU is silent from 1 s for 10 ms
    And the thigh IMU is silent from 1.2 s for 10 ms
    And the thigh IMU is stuck from 1.4 s for 80 ms
    And the thigh IMU is stuck from 1.6 s for 80 ms
    And the thigh IMU is saturated from 1.8 s for 10 ms
    And the thigh IMU is noisy by 0.1 g from 2 s
    And the thigh IMU is biased by 0.3 g from 2 s
    And the rig runs for 4 s
    Then from 200 ms, the state stays "active"
    And from 2 s, the highest knee angle is above 45 deg

  @REQ-IMU-LOCKOUT
  Scenario: Short dropouts that keep coming do add up
    Given the motion "standing"
    When the thigh IMU is intermittent by 7 ms from 0.3 s
    And the rig runs for 1 s
    Then the state becomes "lockout" within 150 ms of the fault
    And at the end, the knee angle is below -3.5 deg

  @REQ-LATCHED @REQ-LOCKOUT-MOTION
  Scenario: The knee stays locked when the IMU returns, whatever is asked of it
    Given the motion "level-walk"
    When the thigh IMU is silent from mid swing of stride 1 for 20 ms
    And "stair descent" is requested at 3 s
    And the knee reference is forced to 60 deg at 3.5 s
    And the rig runs for 5 s
    Then from 20 ms after the fault, the state stays "lockout"
    And from 800 ms after the fault, the knee angle stays below 0 deg
    And the activity stays "level"
    And the trace matches its snapshot

  @REQ-LOCKOUT-MOTION
  Scenario: From full flexion the knee straightens at a bounded speed, and lands softly
    Given the motion "standing"
    When the knee reference is forced to 100 deg at 0.2 s
    And the thigh IMU is silent from 1 s
    And the rig runs for 2.5 s
    Then from the fault, the knee speed stays between -200 deg/s and 50 deg/s
    And from 800 ms after the fault, the knee angle stays below 0 deg
    And while the knee angle is below -4.5 deg, the knee speed stays above -90 deg/s
    And from 1.1 s after the fault, the knee angle is -5 deg within 1.2 deg
    And from 1.1 s after the fault, the size of the motor current stays below 4 A

  @REQ-LOCKOUT-MOTION
  Scenario Outline: Lockout at <phase> of a stride on the stairs: <activity>
    Given the motion "<motion>"
    And the activity is "<activity>"
    When the thigh IMU is silent from <phase> of stride 1
    And the rig runs for 5 s
    Then from 20 ms after the fault, the state stays "lockout"
    And from 150 ms after the fault, the knee speed stays above -200 deg/s
    And from 1.2 s after the fault, the knee angle stays below 0 deg

    Examples:
      | motion        | activity      | phase |
      | stair-descent | stair descent | 15 %  |
      | stair-descent | stair descent | 50 %  |
      | stair-ascent  | stair ascent  | 10 %  |

  @REQ-LOCKOUT-MOTION
  Scenario: The ankle returns to neutral
    Given the motion "level-walk"
    And the controller is "hybrid"
    When the thigh IMU is silent from 62 % of stride 3
    And the rig runs for 5 s
    Then until the fault, the highest size of the ankle reference is above 5 deg
    And from 200 ms after the fault, the ankle reference stays 0 deg
