Feature: Walking indoors

  @REQ-HYBRID-MODES
  Scenario: Bouts of under six steps never reach the oscillator
    The stride guard would lift the first swings, which the paper leaves stiff.

    Given the motion "indoor"
    And the controller is "hybrid"
    And the parameter "stride guard" is "off"
    When the rig runs for 14 s
    Then the step count stays below 6
    And the gait mode is never "steady"
    And the gait mode becomes "transient" within 3.5 s of 2 s
    And from 8.8 s to 9.3 s, the gait mode stays "stationary"
    And while the gait mode is "stationary", the knee reference stays below 5 deg
    And while the foot load is above 60 %, the knee reference stays below 31 deg
    And the knee reference changes by less than 1 deg per tick
    And the trace matches its snapshot
