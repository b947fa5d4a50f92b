Feature: Events in other states and activities, and after a long uptime
  The rules judge each of these. `gaitrig explore` fills in the cells between them.

  @REQ-SECOND-FAULT @REQ-EMERGENCY-STOP @REQ-LINK @REQ-SUPPLY @REQ-LOAD-CELL
  Scenario Outline: In <state>, <event>
    Given the motion "level-walk"
    When the <device> is silent from 0.5 s
    And <event> from 1.5 s
    And the rig runs for 1.8 s
    Then at 1.4 s, the state is "<state>"
    And at the end, the fault code is "<code>"

    Examples:
      | device         | state    | event                         | code           |
      | hip goniometer | fallback | the emergency stop is pressed | emergency stop |
      | hip goniometer | fallback | the load cell is silent       | load cell      |
      | thigh IMU      | lockout  | the emergency stop is pressed | emergency stop |
      | thigh IMU      | lockout  | the supply is biased by -9 V  | supply         |

    @link
    Examples: The link
      | device         | state    | event                         | code           |
      | hip goniometer | fallback | the link is silent            | link           |

  @REQ-EMERGENCY-STOP @REQ-IMU-LOCKOUT @REQ-ENCODER
  Scenario Outline: In <activity>, <event>
    Given the motion "<motion>"
    And the activity is "<activity>"
    When <event> from 1 s
    And the rig runs for 1.5 s
    Then the fault code becomes "<code>" within 20 ms of 1 s

    Examples:
      | motion        | activity      | event                          | code           |
      | stair-ascent  | stair ascent  | the emergency stop is pressed  | emergency stop |
      | stair-descent | stair descent | the encoder is biased by 6 deg | encoder        |

  @REQ-NO-FALSE-ALARM @REQ-IMU-GLITCH @REQ-IMU-LOCKOUT @REQ-EMERGENCY-STOP @link
  Scenario: From glitches to a stop, after an 18-bit count of milliseconds has wrapped
    Given the motion "level-walk"
    When the thigh IMU is silent from 263 s for 10 ms
    And the knee goniometer is silent from 263.1 s for 10 ms
    And the load cell is silent from 263.2 s for 10 ms
    And the link is silent from 263.3 s for 9 ms
    And "stair descent" is requested at 264 s
    And "level" is requested at 265.5 s
    And the hip goniometer is silent from 267 s
    And the thigh IMU is silent from 269 s
    And the emergency stop is pressed at 272 s
    And the rig runs for 272.3 s
    Then at 268 s, the state is "fallback"
    And at the end, the fault code is "emergency stop"

  @REQ-LATCHED @REQ-START
  Scenario: A restart with the knee bent clears a stop, and the walk goes on
    Given the motion "level-walk"
    When the emergency stop is pressed at 72 % of stride 1 for 50 ms
    And the power is cycled at 100 ms after the emergency stop for 50 ms
    And the rig runs for 6 s
    Then at the power cycle, the knee angle is above 40 deg
    And the drive becomes "on" within 250 ms of the power cycle
    And from 4.5 s, the RMS difference between the knee angle and the knee reference is below 3 deg
