Feature: The hybrid controller takes over from a failed goniometer

  Background:
    Given the motion "level-walk"

  @REQ-FALLBACK-GAIT
  Scenario Outline: The walk goes on from a failure at <phase> of a stride
    When the <device> is silent from <phase> of stride 3
    And the rig runs for 8 s
    Then the state becomes "fallback" within 100 ms of the fault
    And from 100 ms after the fault, the state stays "fallback"
    And the knee reference changes by less than 1 deg per tick
    And from 500 ms after the fault, the RMS difference between the knee reference and the recorded knee angle is below 10 deg
    And from 500 ms after the fault, the peak knee angle of each stride is between 50 deg and 75 deg

    Examples:
      | device          | phase |
      | hip goniometer  | 10 %  |
      | knee goniometer | 55 %  |
      | hip goniometer  | 75 %  |

  @REQ-FALLBACK-GAIT
  Scenario: The oscillator is already in step when it is needed
    When the knee goniometer is stuck from 8 s
    And the rig runs for 12 s
    Then from 7.5 s, the gait mode stays "steady"
    And the state becomes "fallback" within 1 s of the fault
    And from 1 s after the fault, the R² of the knee reference against the recorded knee angle is above 0.8
    And the knee reference changes by less than 1 deg per tick
    And the trace matches its snapshot
