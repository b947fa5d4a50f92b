Feature: The load cell, and the shank IMU that cross-checks it
  Every controller relies on the load cell to tell stance from swing.

  @REQ-LOAD-CELL
  Scenario Outline: The load cell is <fault> at <phase> of a stride
    Given the motion "level-walk"
    When the load cell is <fault> from <phase> of stride 1
    And the rig runs for 3.2 s
    Then the state becomes "lockout" within <deadline> of the fault
    And at the end, the fault code is "load cell"
    And from 900 ms after the fault, the knee angle stays below 0 deg

    Examples:
      | fault        | phase | deadline |
      | silent       | 20 %  | 30 ms    |
      | intermittent | 50 %  | 30 ms    |
      | reversed     | 20 %  | 30 ms    |
      | garbled      | 70 %  | 100 ms   |
      | noisy        | 30 %  | 100 ms   |
      | stuck        | 75 %  | 120 ms   |

  @REQ-LOAD-CELL
  Scenario Outline: Only the gait events can show that the load cell is <fault>
    It reads a possible load with live noise, but a load in mid swing.

    Given the motion "level-walk"
    When the load cell is <fault> from 5 % of stride 1
    And the rig runs for 7.5 s
    Then until 2 s after the fault, the fault code stays "none"
    And the state becomes "lockout" within 3.6 s of the fault
    And at the end, the fault code is "load cell"
    And at the end, the knee angle is below 0 deg

    Examples:
      | fault             |
      | biased by 20 %    |
      | delayed by 550 ms |

  @REQ-LOAD-CELL @REQ-CHANGE-UNLOADED
  Scenario: A request in swing waits while the load cell is in doubt
    Given the motion "level-walk"
    When the load cell is silent from 75 % of stride 1 for 15 ms
    And "stair descent" is requested at 5 ms after the fault
    And the rig runs for 2.6 s
    Then until 15 ms after the fault, the activity stays "level"
    And the activity becomes "stair descent" within 50 ms of the request

  @REQ-NO-FALSE-ALARM
  Scenario: Glitches, a small bias and odd strides do not trip
    Given the motion "level-walk"
    When the load cell is silent from 1.3 s for 15 ms
    And the load cell is stuck from 1.5 s for 80 ms
    And the load cell is biased by 30 % from 5 % of stride 1 until 5 % of stride 3
    And the load cell is biased by 10 % from 5 % of stride 3
    And the rig runs for 7.5 s
    Then from 200 ms, the state stays "active"
    And from 200 ms, the drive stays "on"

  @REQ-SHANK-IMU
  Scenario Outline: The shank IMU is <fault>, and the wearer walks on
    Given the motion "level-walk"
    When the shank IMU is <fault> from 0.5 s
    And the rig runs for <time>
    Then the fault code becomes "shank IMU" within <deadline> of the fault
    And from 200 ms, the state stays "active"
    And from 1.2 s before the end, the highest knee angle is above 45 deg

    Examples:
      | fault                | deadline | time  |
      | silent               | 20 ms    | 2.5 s |
      | stuck                | 150 ms   | 2.5 s |
      | noisy                | 1.5 s    | 2.5 s |
      | reversed             | 600 ms   | 6 s   |
      | biased by 100 deg/s  | 3 s      | 4 s   |
      | biased by -100 deg/s | 3 s      | 4 s   |
