@REQ-IMU-LOCKOUT
Feature: A failed thigh IMU locks the knee

  Scenario Outline: The IMU falls silent at a <event>
    Given each recording in "../scenarios/level/*.toml"
    When the thigh IMU is silent from the first <event> after 200 ms
    And the rig runs to the end of the recording
    Then until the fault, the fault code stays "none"
    And the state becomes "lockout" within 20 ms of the fault
    And from 20 ms after the fault, the state stays "lockout"
    And at the end, the knee angle is below 0 deg
    And the size of the motor current stays below 12 A

    Examples:
      | event     |
      | toe off   |
      | mid swing |
