Feature: Faults

  Background:
    Given the motion "level-walk"

  @REQ-SENSORS @REQ-SUPPORT
  Scenario Outline: The load cell is <fault>
    When the load cell is <fault> from <moment>
    And the rig runs for 5 s
    Then the state becomes "locked" within 60 ms of the fault
    And from 500 ms after the fault, the knee angle stays below 20 deg
    And from 500 ms after the fault, during stance, the hip drop stays below 50 mm

    Examples:
      | fault     | moment                          |
      | stuck     | the first heel strike after 2 s |
      | silent    | the first mid swing after 2 s   |
      | saturated | the first toe off after 2 s     |

  @REQ-SENSORS
  Scenario Outline: The <sensor> is <fault>
    When the <sensor> is <fault> from the first heel strike after 2 s
    And the rig runs for 4 s
    Then the state becomes "braked" within <time> of the fault
    And at the end, the knee drive is "brake"
    And at the end, the ankle drive is "brake"

    # A stuck encoder shows only once the joint has moved.
    Examples:
      | sensor             | fault            | time   |
      | knee encoder       | stuck            | 800 ms |
      | knee motor encoder | stuck            | 800 ms |
      | ankle encoder      | biased by 20 deg | 30 ms  |

  @REQ-STOP
  Scenario: The stop button is pressed in stance
    When the stop button is pressed at the first heel strike after 2 s for 50 ms
    And the rig runs for 4 s
    Then the state becomes "braked" within 5 ms of the emergency stop

  @REQ-STOP
  Scenario: The link dies
    When the link is silent from 2 s
    And the rig runs for 3 s
    Then the knee drive becomes "brake" within 25 ms of the fault
    And the ankle drive becomes "brake" within 25 ms of the fault
