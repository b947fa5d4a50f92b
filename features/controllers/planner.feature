Feature: The thigh planner

  Background:
    Given the motion "level-walk"
    And the controller is "planner"

  @REQ-PLANNER
  Scenario Outline: At <speed>, which it was not trained on, it meets its paper's R²
    Given the walking speed is <speed>
    When the rig runs for 9 s
    Then from 4 s, the R² of the knee reference against the recorded knee angle is above 0.8
    And from 4 s, the mean estimated speed is <speed> within 0.1 m/s
    And the knee reference changes by less than 1 deg per tick

    Examples:
      | speed    |
      | 0.75 m/s |
      | 1.5 m/s  |

  @REQ-PLANNER
  Scenario: It needs neither goniometer
    When the hip goniometer is silent from 1 s
    And the knee goniometer is silent from 1 s
    And the rig runs for 8 s
    Then the state is never "lockout"
    And from 3 s, the R² of the knee reference against the recorded knee angle is above 0.8
    And from 3 s, the peak knee angle of each stride is between 50 deg and 75 deg
    And the trace matches its snapshot
