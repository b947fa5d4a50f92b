@REQ-STOPPING
Feature: Stopping

  Background:
    Given the motion "level-walk"

  Scenario: The stop button brakes for good
    When the emergency stop is pressed at 0.4 s for 20 ms
    And the rig runs for 0.6 s
    Then at 0.39 s, the drive is "on"
    And from 0.402 s, the drive stays "brake"
    And at the end, the fault code is "stop button"

  Scenario Outline: The knee brakes when <failure>
    When <failure> at 0.4 s
    And the rig runs for 0.6 s
    Then at 0.39 s, the drive is "on"
    And the drive becomes "brake" within 25 ms of the fault
    And at the end, the fault code is "<code>"

    Examples:
      | failure                              | code      |
      | the thigh IMU is silent              | thigh IMU |
      | the thigh IMU resets to its defaults | thigh IMU |
      | the shank IMU does not acknowledge   | shank IMU |
      | the shank IMU holds its bus low      | shank IMU |
      | the joint sensor is biased           | encoder   |
      | the supply is biased                 | supply    |

  Scenario Outline: The knee starts again braked when <failure>
    When <failure> at 0.4 s
    And the rig runs for 0.6 s
    Then at 0.39 s, the drive is "on"
    And from 0.415 s, the drive stays "brake"
    And at the end, the state is "stopped"
    And at the end, the fault code is "restart"

    Examples:
      | failure             |
      | the firmware hangs  |
      | the chip browns out |
