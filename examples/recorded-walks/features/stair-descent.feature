@REQ-CHANGE-UNLOADED
Feature: Changing to stair descent

  Scenario Outline: A request under load waits for the foot to lift: <folder>
    Given each recording in "../scenarios/<folder>/*.toml"
    When "stair descent" is requested at 100 ms after the first heel strike
    And the rig runs to the end of the recording
    Then until 30 ms before the first toe off after the request, the activity stays "level"
    And whenever the activity becomes "stair descent", the foot load is below 10 %
    And at the end, the activity is "stair descent"
    And the knee reference changes by less than 1 deg per tick
    And from 200 ms, the state stays "active"

    Examples:
      | folder      |
      | level       |
      | stairs-down |
