Feature: Current, and a motor that does not do as it is told

  @REQ-CURRENT-LIMIT
  Scenario Outline: Against a stiff joint the current reaches <limit> and stays there
    Given the motion "standing"
    And the knee damping is 10 Nms/rad
    And the winding resistance is <resistance> of nominal
    And the parameter "highest current" is <limit>
    When the knee reference is forced to 100 deg at 0.3 s
    And the knee reference is forced to 0 deg at 0.8 s
    And the rig runs for 1.1 s
    Then from 0.5 s to 0.7 s, the motor current is <limit> within 0.6 A
    And from 1 s, the motor current is -<limit> within 0.6 A
    And the size of the motor current stays below 12 A
    And from 200 ms, the state stays "active"

    Examples:
      | limit  | resistance |
      | 11.4 A | 100 %      |
      | 11.4 A | 85 %       |

  @REQ-CURRENT-LIMIT
  Scenario: The limit can be set lower
    Given the motion "standing"
    And the knee damping is 10 Nms/rad
    And the parameter "highest current" is 6 A
    And the rule "Nothing else derates the current" is broken on purpose, because "this parameter is there to lower the limit"
    When the knee reference is forced to 100 deg at 0.3 s
    And the rig runs for 0.7 s
    Then from 0.5 s, the motor current is 6 A within 0.6 A

  @REQ-MOTOR-FAULT
  Scenario: A jammed motor is pushed at the limit for a while, and then let go
    Given the motion "standing"
    When the motor is jammed from 0.3 s
    And the knee reference is forced to 60 deg at 0.4 s
    And the rig runs for 1.5 s
    Then the size of the motor current stays below 12 A
    And from the forcing to 500 ms after the forcing, the drive stays "on"
    And from 700 ms after the forcing, the size of the motor current stays below 0.5 A
    And at the end, the fault code is "stall"

  @REQ-MOTOR-FAULT @REQ-NO-FALSE-ALARM
  Scenario: A knee that was caught for a moment carries on
    Given the motion "standing"
    When the motor is jammed from 0.3 s for 500 ms
    And the knee reference is forced to 60 deg at 0.4 s
    And the rig runs for 1.6 s
    Then from 200 ms, the state stays "active"
    And at the end, the knee angle is 60 deg within 2 deg

  @REQ-MOTOR-FAULT
  Scenario: A motor that jams while the knee is still is found when the knee should move
    Given the motion "standing"
    When the motor is jammed from 0.3 s
    And the knee reference is forced to 60 deg at 1.2 s
    And the rig runs for 2 s
    Then the drive becomes "brake" within 700 ms of the forcing

  @REQ-OVER-CURRENT
  Scenario Outline: The motor is <fault> at speed, at <phase> of a stride
    Given the motion "level-walk"
    When the motor is <fault> from <phase> of stride 1
    And the rig runs for 2.4 s
    Then the drive becomes "brake" within 2 ms of the fault
    And at the end, the fault code is "over-current"
    And from 100 ms after the fault, the size of the motor current stays below 6 A

    Examples:
      | fault    | phase |
      | jammed   | 58 %  |
      | jammed   | 85 %  |
      | reversed | 85 %  |

  @REQ-MOTOR-FAULT
  Scenario Outline: The <device> is <fault> before the knee is asked to move
    Given the motion "standing"
    When the <device> is <fault> from 0.5 s
    And the knee reference is forced to 60 deg at <forcing>
    And the rig runs for 0.9 s
    Then the drive becomes "brake" within <deadline> of the fault
    And at the end, the fault code is "<code>"
    And the knee angle stays between -5.5 deg and 20 deg

    Examples:
      | device         | fault          | forcing | deadline | code          |
      | motor          | silent         | 0.5 s   | 50 ms    | motor circuit |
      | current sensor | silent         | 0.5 s   | 1 ms     | over-current  |
      | current sensor | saturated      | 0.5 s   | 1 ms     | over-current  |
      | current sensor | garbled        | 0.5 s   | 10 ms    | over-current  |
      | current sensor | biased by 5 A  | 0.6 s   | 50 ms    | motor circuit |
      | current sensor | biased by -5 A | 0.6 s   | 50 ms    | motor circuit |

  @REQ-MOTOR-FAULT
  Scenario: A current sensor that reads low is found while the knee moves, too
    Given the motion "standing"
    And the knee damping is 10 Nms/rad
    When the knee reference is forced to 100 deg at 0.3 s
    And the current sensor is biased by -8 A from 0.5 s
    And the rig runs for 0.7 s
    Then at the fault, the knee speed is above 80 deg/s
    And the drive becomes "brake" within 50 ms of the fault
    And at the end, the fault code is "motor circuit"

  @REQ-MOTOR-FAULT
  Scenario Outline: The <device> is wired backwards
    Given the motion "standing"
    When the <device> is reversed from 0 s
    And the knee reference is forced to 60 deg at 0.2 s
    And the rig runs for 0.6 s
    Then the drive becomes "on" within 200 ms of the start
    And from 50 ms after the forcing, the drive stays "brake"
    And the knee angle stays between -5.5 deg and 10 deg

    Examples:
      | device         |
      | motor          |
      | current sensor |

  @REQ-MOTOR-FAULT
  Scenario: A stuck current sensor is found before it matters
    Given the motion "standing"
    When the current sensor is stuck from 0.5 s for 30 ms
    And the current sensor is stuck from 0.7 s
    And the rig runs for 1 s
    Then the drive becomes "brake" within 50 ms of the second fault
    And at the end, the fault code is "current sensor"

  @REQ-CURRENT-LIMIT @REQ-NO-FALSE-ALARM
  Scenario Outline: A current sensor that is <bias> out does not trip
    Given the motion "standing"
    When the current sensor is biased by <bias> from 0.2 s
    And the knee reference is forced to 100 deg at 0.3 s
    And the knee reference is forced to 0 deg at 0.8 s
    And the rig runs for 1.3 s
    Then from 200 ms, the state stays "active"
    And the highest knee angle is above 95 deg
    And the size of the motor current stays below 12.5 A

    Examples:
      | bias |
      | 1 A  |
      | -1 A |

  @REQ-NO-FALSE-ALARM
  Scenario Outline: A motor with <constant> of the nominal torque constant does not trip at full speed
    Given the motion "standing"
    And the torque constant is <constant> of nominal
    When the knee reference is forced to 100 deg at 0.3 s
    And the knee reference is forced to 0 deg at 0.8 s
    And the rig runs for 1.3 s
    Then from 200 ms, the state stays "active"
    And the highest knee angle is above 95 deg
    And the size of the motor current stays below 12 A

    Examples:
      | constant |
      | 92 %     |
      | 108 %    |
