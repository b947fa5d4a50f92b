Feature: Changes of speed

  # The motion walks at 1.1, 1.5, 1.1 and 0.7 m/s, for 15 s each.

  @REQ-HYBRID-TRACKING
  Scenario: The oscillator speeds up and slows down with the wearer
    Given the motion "speed-change"
    And the controller is "hybrid"
    When the rig runs for 56 s
    Then from 10 s to 15 s, the mean estimated cadence is between 97 steps/min and 108 steps/min
    And from 10 s to 15 s, the cadence is between 97 steps/min and 108 steps/min
    And from 22 s to 30 s, the mean estimated cadence is between 117 steps/min and 130 steps/min
    And from 22 s to 30 s, the cadence is between 117 steps/min and 130 steps/min
    And from 51 s, the mean estimated cadence is between 74 steps/min and 84 steps/min
    And from 51 s, the cadence is between 74 steps/min and 84 steps/min
    And from 8 s, the gait mode is never "stationary"
    And at the end, the gait mode is "steady"
    And from 8 s, the RMS difference between the knee reference and the recorded knee angle is below 10 deg
    And the knee reference changes by less than 1 deg per tick

  @REQ-PLANNER
  Scenario: The planner's speed follows the wearer's
    Given the motion "speed-change"
    And the controller is "planner"
    When the rig runs for 24 s
    Then from 5 s to 15 s, the estimated speed stays between 0.95 m/s and 1.25 m/s
    And from 20 s, the estimated speed stays between 1.35 m/s and 1.65 m/s
    And from 3 s, the R² of the knee reference against the recorded knee angle is above 0.8
    And the trace matches its snapshot
