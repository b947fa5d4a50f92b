Feature: The supply
  A sagging battery gets less current asked of it from 20 V down, and none below 16 V.

  @REQ-SUPPLY
  Scenario Outline: At <voltage> the current is limited to <current>
    Given the motion "standing"
    And the supply voltage is <voltage>
    And the knee damping is 10 Nms/rad
    When the knee reference is forced to 100 deg at 0.3 s
    And the rig runs for 0.7 s
    Then from 0.5 s, the motor current is <current> within 0.5 A
    And from 0.5 s, the current limit is <current> within 0.2 A
    And from 200 ms, the state stays "active"

    Examples:
      | voltage | current |
      | 31.5 V  | 11.4 A  |
      | 20.5 V  | 11.4 A  |
      | 18 V    | 8.55 A  |
      | 16.5 V  | 6.4 A   |

  @REQ-SUPPLY @REQ-LATCHED
  Scenario Outline: A supply that is <fault> for 50 ms stops the knee
    Given the motion "level-walk"
    When the supply is <fault> from 30 % of stride 1 for 50 ms
    And the rig runs for 2 s
    Then the drive becomes "brake" within 25 ms of the fault
    And from 25 ms after the fault, the drive stays "brake"
    And at the end, the fault code is "supply"

    Examples:
      | fault            |
      | biased by -8.5 V |
      | biased by 8.5 V  |

  @REQ-SUPPLY
  Scenario: A battery that runs down
    Given the motion "level-walk"
    When the supply is drifting by -2 V/s from 0.5 s
    And the rig runs for 5 s
    Then from 200 ms, while the supply voltage is above 16.2 V, the drive stays "on"
    And while the supply voltage is below 15.8 V, the drive stays "brake"
    And while the supply voltage is between 16.2 V and 18 V, the size of the motor current stays below 9.2 A
    And the knee angle stays between -5.5 deg and 105 deg

  @REQ-NO-FALSE-ALARM @REQ-CURRENT-LIMIT
  Scenario: Short dips and ripple are ridden through
    Given the motion "level-walk"
    When the supply is biased by -10 V from 1.3 s for 15 ms
    And the supply is biased by -10 V from 1.4 s for 15 ms
    And the supply is noisy by 1 V from 1.5 s
    And the rig runs for 3 s
    Then from 200 ms, the state stays "active"
    And from 200 ms, the drive stays "on"
    And the size of the motor current stays below 12 A
