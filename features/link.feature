@link
Feature: The link
  With no valid frame the firmware is blind. It holds its last duty for 9 ms, and then brakes.

  Background:
    Given the motion "level-walk"

  @REQ-LINK @REQ-LATCHED
  Scenario Outline: The link is <fault> for 10 ms at <phase> of a stride
    When the link is <fault> from <phase> of stride 1 for 10 ms
    And the rig runs for 2.6 s
    Then the drive becomes "brake" within 10 ms of the fault
    And from 10 ms after the fault, the drive stays "brake"
    And at the end, the fault code is "link"
    And from 100 ms after the fault, the size of the knee speed stays below 100 deg/s

    Examples:
      | fault   | phase |
      | silent  | 60 %  |
      | garbled | 85 %  |
      | stuck   | 70 %  |

  @REQ-LINK @REQ-NO-FALSE-ALARM
  Scenario: Gaps of 9 ms are ridden through
    When the link is silent from 20 % of stride 1 for 9 ms
    And the link is garbled from 58 % of stride 1 for 9 ms
    And the link is stuck from 72 % of stride 1 for 9 ms
    And the link is silent from 86 % of stride 1 for 9 ms
    And the rig runs for 2.6 s
    Then from 200 ms, the drive stays "on"
    And the fault code stays "none"
    And the size of the motor current stays below 12 A

  @REQ-LINK @REQ-NO-FALSE-ALARM
  Scenario: The knee walks on with one frame in ten lost
    When the link is noisy by 10 % from 0.5 s
    And the rig runs for 4 s
    Then from 200 ms, the state stays "active"
    And from 2 s, the RMS difference between the knee angle and the knee reference is below 3 deg

  @REQ-LINK @REQ-CURRENT-LIMIT
  Scenario Outline: Readings that are <delay> old, in valid frames, stop the knee
    When the link is delayed by <delay> from <phase> of stride 1
    And the rig runs for 2.4 s
    Then the drive becomes "brake" within 10 ms of the fault
    And at the end, the fault code is "link"
    And while the drive is "on", the size of the motor current stays below 12 A

    Examples:
      | delay | phase |
      | 2 ms  | 60 %  |
      | 5 ms  | 20 %  |
      | 50 ms | 85 %  |
