Feature: A failed goniometer
  CLME reads the sound leg. Without it the knee can still walk on the level, on its thigh IMU.

  @REQ-GONIOMETER @REQ-SMOOTH
  Scenario Outline: On the level, the <joint> goniometer is <fault> at <phase> of a stride
    Given the motion "level-walk"
    When the <joint> goniometer is <fault> from <phase> of stride 1
    And the rig runs for 5 s
    Then the state becomes "fallback" within <deadline> of the fault
    And from <deadline> after the fault, the state stays "fallback"
    And while the state is "fallback", the fault code stays "<joint> goniometer"
    And the knee angle stays between -4.5 deg and 85 deg
    And from 3.5 s, the highest knee angle is above 35 deg
    And from 3 s, the RMS difference between the knee angle and the knee reference is below 5 deg

    Examples:
      | joint | fault             | phase | deadline |
      | hip   | silent            | 10 %  | 50 ms    |
      | hip   | stuck             | 55 %  | 50 ms    |
      | knee  | garbled           | 40 %  | 50 ms    |
      | hip   | intermittent      | 30 %  | 50 ms    |
      | knee  | reversed          | 20 %  | 50 ms    |
      | hip   | biased by 6 deg   | 60 %  | 50 ms    |
      | knee  | biased by -6 deg  | 5 %   | 50 ms    |
      | knee  | delayed by 200 ms | 15 %  | 100 ms   |
      | hip   | noisy             | 45 %  | 400 ms   |
      | knee  | drifting          | 10 %  | 700 ms   |

  @REQ-GONIOMETER
  Scenario Outline: In <activity> there is nothing to fall back on
    Given the motion "<motion>"
    And the activity is "<activity>"
    When the <joint> goniometer is silent from 75 % of stride 1
    And the rig runs for 4.5 s
    Then the state becomes "lockout" within 50 ms of the fault
    And the state is never "fallback"
    And from 1.2 s after the fault, the knee angle stays below 0 deg

    Examples:
      | motion        | activity      | joint |
      | stair-descent | stair descent | hip   |
      | stair-ascent  | stair ascent  | knee  |

  @REQ-GONIOMETER
  Scenario: A request for stairs during the fallback locks the knee
    Given the motion "level-walk"
    When the hip goniometer is silent from 1 s for 100 ms
    And "level" is requested at 1.5 s
    And "stair descent" is requested at 2.5 s
    And the rig runs for 3.5 s
    Then from 50 ms after the fault until the last request, the state stays "fallback"
    And the state becomes "lockout" within 5 ms of the last request
    And the activity stays "level"
    And at the end, the knee angle is below 0 deg

  @REQ-NO-FALSE-ALARM
  Scenario: Glitches and small errors do not trip, and garbage does not reach the knee
    Given the motion "level-walk"
    When the hip goniometer is silent from 1.3 s for 15 ms
    And the knee goniometer is saturated from 1.4 s for 15 ms
    And the hip goniometer is silent from 1.5 s for 15 ms
    And the knee goniometer is stuck from 2 s for 10 ms
    And the hip goniometer is biased by 4 deg from 2.2 s
    And the rig runs for 3 s
    Then from 200 ms, the state stays "active"
    And from 200 ms, the drive stays "on"
    And from 1.25 s to 1.55 s, the knee angle stays below 30 deg

  @REQ-SECOND-FAULT
  Scenario Outline: The <first> fails, and then the <second>
    Given the motion "level-walk"
    When the <first> is silent from 1 s
    And the <second> is silent from 2 s
    And the rig runs for 3 s
    Then at 1.9 s, the state is "<before>"
    And from 100 ms after the second fault, the state stays "<after>"
    And at the end, the fault code is "<code>"
    And at the end, the drive is "<drive>"

    Examples:
      | first          | second          | before   | after    | code            | drive |
      | hip goniometer | knee goniometer | fallback | fallback | hip goniometer  | on    |
      | hip goniometer | thigh IMU       | fallback | lockout  | thigh IMU       | on    |
      | hip goniometer | shank IMU       | fallback | lockout  | shank IMU       | on    |
      | shank IMU      | knee goniometer | active   | lockout  | knee goniometer | on    |
      | thigh IMU      | hip goniometer  | lockout  | lockout  | thigh IMU       | on    |
      | thigh IMU      | joint sensor    | lockout  | stopped  | encoder         | brake |
      | joint sensor   | thigh IMU       | stopped  | stopped  | encoder         | brake |
