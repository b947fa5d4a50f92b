Feature: The emergency stop
  The brake shorts the windings. That is a damper of about 25 Nm s/rad, not a lock.

  @REQ-EMERGENCY-STOP @REQ-LATCHED
  Scenario Outline: A press of 1 ms at <phase> of a stride brakes for good
    Given the motion "fast-walk"
    When the emergency stop is pressed at <phase> of stride 1 for 1 ms
    And the rig runs for 3 s
    Then from 200 ms until the emergency stop, the drive stays "on"
    And from the emergency stop, the fault code stays "emergency stop"
    And from the emergency stop, the knee reference changes by less than 0.1 deg in all
    And from 80 ms after the emergency stop, the size of the knee speed stays below 100 deg/s

    Examples:
      | phase |
      | 75 %  |
      | 88 %  |

  @REQ-EMERGENCY-STOP
  Scenario: At full speed the knee stops within 10 deg
    Given the motion "standing"
    When the knee reference is forced to 100 deg at 0.3 s
    And the emergency stop is pressed at 0.44 s
    And the rig runs for 0.8 s
    Then at the emergency stop, the knee speed is above 400 deg/s
    And from the emergency stop, the knee angle changes by less than 10 deg in all
    And from 50 ms after the emergency stop, the size of the knee speed stays below 60 deg/s
    And the trace matches its snapshot

  @REQ-EMERGENCY-STOP @REQ-START
  Scenario: A button that is held at power-on keeps the motor off
    Given the motion "level-walk"
    When the emergency stop is pressed at 0 s for 50 ms
    And the rig runs for 1 s
    Then the drive stays "brake"
    And the fault code stays "emergency stop"
