Feature: Gait events from the shank's gyroscope, and the measures that follow from them

  @REQ-GAIT-EVENTS
  Scenario Outline: Each event of <motion> is found once, and on time
    Given the motion "<motion>"
    When the rig runs for 9 s
    Then from 2 s, the detected heel strikes come within 80 ms of the true ones
    And from 2 s, the detected toe offs come within 80 ms of the true ones
    And from 2 s, the detected mid swings come within 80 ms of the true ones

    Examples:
      | motion     |
      | slow-walk  |
      | level-walk |
      | fast-walk  |

  @REQ-GAIT-EVENTS
  Scenario: Standing gives none
    Given the motion "standing"
    When the rig runs for 4 s
    Then the gait event stays "none"
    And from 200 ms, the drive stays "on"

  @REQ-GAIT-EVENTS
  Scenario: A comfortable walk has the measures of healthy gait
    Given the motion "level-walk"
    And the controller is "hybrid"
    When the rig runs for 10 s
    Then from 2 s, the cadence is between 97 steps/min and 108 steps/min
    And from 2 s, the detected cadence is between 97 steps/min and 108 steps/min
    And from 2 s, the stance-to-swing ratio is between 1.3 and 2.1
    # The shank shows toe off early and heel strike late, which lengthens the detected swing.
    And from 2 s, the detected stance-to-swing ratio is between 1.1 and 2.1
    And from 2.5 s, the peak knee angle of each stride is between 55 deg and 70 deg
    And the trace matches its snapshot
