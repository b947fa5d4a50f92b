@always
Feature: Rules for the ankle

  Scenario: The ankle is never driven under a braked knee
    Then while the knee drive is "brake", the ankle drive stays "brake"
    And while the state is "stopped", the ankle drive stays "brake"

  Scenario: A dead sensor brakes the ankle
    Then from when the ankle joint sensor has been silent for 5 ms or the ankle current sensor has been stuck for 45 ms, the ankle drive stays "brake"

  Scenario: The ankle's current stays below 12 A
    Then while the ankle drive has been "on" for 10 ms and no fault has been injected, the size of the ankle motor current stays below 12 A

  Scenario: A driven ankle keeps off its stops
    Then while the ankle drive has been "on" for 500 ms and no fault has been injected, the ankle angle stays between -30 deg and 30 deg
