Feature: The hand-over from interpolation to the oscillator

  Background:
    Given the controller is "hybrid"

  @REQ-HYBRID-MODES @REQ-HYBRID-TRACKING
  Scenario Outline: In <motion>, it comes after six steps, in swing extension, without a jump
    Given the motion "<motion>"
    When the rig runs for 12 s
    Then while the step count is below 2, the gait mode stays "stationary"
    And while the step count is between 2 and 6, the gait mode stays "transient"
    And whenever the gait mode becomes "steady", the gait phase is between 75 % and 96 % within 1 ms
    And whenever the gait mode becomes "steady", the foot load is below 10 % within 1 ms
    And from 9.5 s, the gait mode stays "steady"
    And from 4 s, the RMS difference between the knee reference and the recorded knee angle is below 10 deg
    And the knee reference changes by less than 1 deg per tick

    Examples:
      | motion    |
      | slow-walk |
      | fast-walk |

  @REQ-HYBRID-TRACKING
  Scenario: Knee and ankle follow healthy curves on both sides of it
    Given the motion "level-walk"
    When the rig runs for 10 s
    Then from 2.5 s, the R² of the knee reference against the recorded knee angle is above 0.8
    And from 2.5 s, the peak ankle reference of each stride is between 8 deg and 10.1 deg
    And the lowest ankle reference is between -7.1 deg and -5 deg
    And at the end, the gait mode is "steady"
    And the trace matches its snapshot
