Feature: The hybrid controller drives knee and ankle
  The limits are those of the knee: 5 deg from the reference, 10 deg from a healthy joint, and the
  6 A that the motor can carry for good.

  Background:
    Given the controller is "hybrid"

  Scenario Outline: Both joints follow their references at <speed>
    Given the motion "level-walk"
    And the walking speed is <speed>
    When the rig runs for 12 s
    Then from 200 ms, the ankle drive stays "on"
    And from 200 ms, the state stays "active"
    And from 6 s, the lowest ankle angle is below -4 deg
    And from 6 s, the highest ankle angle is above 7 deg
    And from 6 s, the RMS difference between the ankle angle and the ankle reference is below 5 deg
    And from 6 s, the RMS difference between the ankle angle and the recorded ankle angle is below 10 deg
    And from 6 s, the RMS difference between the knee angle and the knee reference is below 5 deg
    And from 6 s, the RMS ankle motor current is below 6 A

    Examples:
      | speed   |
      | 0.7 m/s |
      | 1.1 m/s |
      | 1.5 m/s |

  Scenario: Lockout holds the ankle neutral
    Given the motion "level-walk"
    When the thigh IMU is silent from 4 s
    And the rig runs for 7 s
    Then from 200 ms, the ankle drive stays "on"
    And from 300 ms after the fault, the ankle angle is 0 deg within 5 deg

  Scenario Outline: The ankle is braked with the knee when <event>
    Given the motion "level-walk"
    When <event> from 4 s for 50 ms
    And the rig runs for 5 s
    Then the ankle drive becomes "brake" within 10 ms of 4 s
    And at the end, the state is "stopped"

    Examples:
      | event                         |
      | the emergency stop is pressed |
      | the link is silent            |
      | the encoder is garbled        |

  Scenario Outline: With the <part> <fault> the ankle is braked for good, and the knee walks on
    Given the motion "level-walk"
    When the <part> is <fault> from 55 % of stride 4 for 500 ms
    And the rig runs for 8 s
    Then the ankle drive becomes "brake" within 100 ms of the fault
    And from 100 ms after the fault, the ankle drive stays "brake"
    And from 200 ms, the knee drive stays "on"

    Examples:
      | part                 | fault    |
      | ankle encoder        | stuck    |
      | ankle encoder        | reversed |
      | ankle joint sensor   | silent   |
      | ankle joint sensor   | stuck    |
      | ankle current sensor | silent   |
      | ankle current sensor | stuck    |
      | ankle motor          | silent   |
