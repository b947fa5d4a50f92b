Feature: Heat

  @REQ-HEAT
  Scenario: A minute's walk from cold
    Given the motion "level-walk"
    When the rig runs for 60 s
    Then the state is never "braked"
    And the ankle winding temperature stays below 90 degC

  @REQ-HEAT
  Scenario: An ankle that is hot already brakes before its limit
    Given the motion "level-walk"
    And the ankle initial winding temperature is 90 degC
    When the rig runs for 40 s
    Then until 10 s, the state is never "braked"
    And the state becomes "braked"
