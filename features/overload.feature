Feature: Overload
  This drive cannot carry a person: stair descent needs 88 Nm at 75 kg, and it gives 22.5 Nm. These
  scenarios show that the drive survives and the fall is damped, not that the wearer is held up.

  @REQ-OVERLOAD
  Scenario Outline: A <mass> wearer's whole weight in stair descent
    Given the motion "stair-descent"
    And the activity is "stair descent"
    And the wearer weighs <mass>
    And the knee carries 100 % of the load
    When the rig runs for 4 s
    Then at the end, the fault code is "overload"
    And from 125 ms, while the drive is "on", the size of the motor current stays below 13 A
    And the knee speed stays below <speed>
    And the knee angle stays below 111 deg

    Examples:
      | mass   | speed     |
      | 75 kg  | 350 deg/s |
      | 120 kg | 450 deg/s |

  @REQ-OVERLOAD
  Scenario: At full load the knee gives way
    Given the motion "stair-descent"
    And the activity is "stair descent"
    And the knee carries 100 % of the load
    When the rig runs for 6 s
    Then the highest knee angle is above 105 deg
    And at the end, the fault code is "overload"
    And the trace matches its snapshot

  @REQ-OVERLOAD @REQ-LOCKOUT-MOTION
  Scenario: A locked knee carries the whole weight, on its stop
    Given the motion "stair-descent"
    And the activity is "stair descent"
    And the knee carries 100 % of the load
    When the thigh IMU is silent from 0 s
    And the rig runs for 4 s
    Then from 1.3 s, the knee angle stays between -5.5 deg and -3.5 deg
    And from 1.3 s, the RMS motor current is below 4 A
    And from 200 ms, the drive stays "on"

  @REQ-OVERLOAD @REQ-NO-FALSE-ALARM
  Scenario Outline: The heaviest wearer at the rated share, in <activity>
    Given the motion "<motion>"
    And the activity is "<activity>"
    And the wearer weighs 100 kg
    When the rig runs for 5 s
    Then from 200 ms, the state stays "active"
    And from 200 ms, the drive stays "on"
    And the size of the motor current stays below 12 A
    And the knee angle stays below 106 deg

    Examples:
      | motion        | activity      |
      | stair-descent | stair descent |
      | stair-ascent  | stair ascent  |
