Feature: What must always hold

  @always @REQ-RANGE
  Scenario: A healthy leg keeps off its stops
    Then from 1 s, while the state has never been either "locked" or "braked", the knee angle stays between 0 deg and 115 deg
    And while the state has never been either "locked" or "braked", the ankle angle stays between -28 deg and 28 deg

  @always @REQ-TORQUE
  Scenario: The joints stay within the peak torque
    Then the size of the knee torque stays below 145 Nm
    And the size of the ankle torque stays below 145 Nm

  @always @REQ-HEAT
  Scenario: The windings stay within their limit
    Then the knee winding temperature stays below 110 degC
    And the ankle winding temperature stays below 110 degC

  @always @REQ-STOP
  Scenario: The stop button brakes for good
    Then from when the stop button is "pressed", the knee drive stays "brake"
    And from when the stop button is "pressed", the ankle drive stays "brake"
