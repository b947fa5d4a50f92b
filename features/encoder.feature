Feature: The encoder and the joint sensor
  Each checks the other. A loop that is closed on a false angle runs away, so the knee brakes.

  @REQ-ENCODER @REQ-LATCHED
  Scenario Outline: The <device> is <fault> for 200 ms, at <phase> of a stride
    Given the motion "level-walk"
    When the <device> is <fault> from <phase> of stride 1 for 200 ms
    And the rig runs for 2.7 s
    Then the drive becomes "brake" within 100 ms of the fault
    And from 100 ms after the fault, the drive stays "brake"
    And from 100 ms after the fault, the state stays "stopped"
    And from the fault, the size of the knee speed stays below 480 deg/s
    And the knee angle stays between -5.5 deg and 80 deg

    Examples:
      | device       | fault        | phase |
      | encoder      | stuck        | 70 %  |
      | encoder      | silent       | 60 %  |
      | encoder      | reversed     | 85 %  |
      | encoder      | intermittent | 85 %  |
      | encoder      | delayed      | 60 %  |
      | encoder      | noisy        | 20 %  |
      | encoder      | garbled      | 30 %  |
      | joint sensor | stuck        | 85 %  |
      | joint sensor | silent       | 20 %  |
      | joint sensor | reversed     | 70 %  |
      | joint sensor | noisy        | 30 %  |

  @REQ-ENCODER
  Scenario Outline: The <device> is <fault>, and the knee has not gone far
    Given the motion "standing"
    When the knee reference is forced to 40 deg at 0.2 s
    And the <device> is <fault> from 1 s
    And the rig runs for 1.7 s
    Then the drive becomes "brake" within <deadline> of the fault
    And at the end, the fault code is "encoder"
    And from the fault to <deadline> after the fault, the knee angle is 40 deg within 6 deg

    Examples:
      | device       | fault                 | deadline |
      | encoder      | biased by 4 deg       | 5 ms     |
      | joint sensor | biased by -4 deg      | 5 ms     |
      | joint sensor | biased by 20 deg      | 5 ms     |
      | encoder      | drifting by 10 deg/s  | 400 ms   |
      | encoder      | drifting by -10 deg/s | 400 ms   |

  @REQ-ENCODER
  Scenario Outline: The <device> sticks while the knee is still, and is found when it moves
    Given the motion "standing"
    When the <device> is stuck from 0.5 s
    And the knee reference is forced to 60 deg at 0.8 s
    And the rig runs for 1.2 s
    Then the drive becomes "brake" within 100 ms of the forcing
    And the knee angle stays below 15 deg

    Examples:
      | device       |
      | encoder      |
      | joint sensor |

  @REQ-NO-FALSE-ALARM
  Scenario: Glitches of the joint sensor and a small offset do not trip
    Given the motion "level-walk"
    When the joint sensor is silent from 1 s for 2 ms
    And the joint sensor is saturated from 1.1 s for 2 ms
    And the joint sensor is biased by 0.7 deg from 1.2 s
    And the rig runs for 3 s
    Then from 200 ms, the state stays "active"
    And from 200 ms, the drive stays "on"

  @REQ-ENCODER @REQ-RANGE
  Scenario Outline: A joint sensor that reads <bias> high from power-on is found at the stop
    Such a knee may really be bent, so it feels its way down, and lands no harder than in lockout.

    Given the motion "<motion>"
    When the joint sensor is biased by <bias> from 0 s
    And the knee reference is forced to -50 deg at 1.5 s
    And the rig runs for 2.5 s
    Then while the knee angle is below -4 deg, the knee speed stays above -200 deg/s
    And while the drive is "on", the size of the motor current stays below 12 A
    And at the end, the fault code is "encoder"

    Examples:
      | motion     | bias   |
      | standing   | 20 deg |
      | level-walk | 8 deg  |

  @REQ-RANGE
  Scenario: A joint sensor that reads low from power-on does not move the flexion limit
    Given the motion "standing"
    When the joint sensor is biased by -7 deg from 0 s
    And the knee reference is forced to 130 deg at 0.3 s
    And the rig runs for 1 s
    Then the highest knee angle is between 99 deg and 103 deg
