Feature: What happens to the wearer
  The load acts on the knee's own lever arm, so a knee that is too bent buckles. The knee carries a
  quarter of a 75 kg wearer, as everywhere in this suite.

  Background:
    Given the following load is 100 %

  @REQ-TOE-CLEARANCE @REQ-HIP-DROP @REQ-STRAIGHT-LANDING
  Scenario Outline: With <controller>, the toe clears and the knee carries at <speed>
    Given the motion "level-walk"
    And the walking speed is <speed>
    And the controller is "<controller>"
    When the rig runs for 10 s
    Then during swing, the toe clearance stays above 0 mm
    And during stance, the hip drop stays below 50 mm
    And at every heel strike, the knee angle is below 25 deg
    And in every stride, the peak knee angle is above 50 deg
    And from 200 ms, the state stays "active"

    Examples:
      | controller | speed   |
      | clme       | 0.5 m/s |
      | clme       | 0.7 m/s |
      | clme       | 1.1 m/s |
      | clme       | 1.5 m/s |
      | clme       | 1.8 m/s |
      | hybrid     | 0.5 m/s |
      | hybrid     | 0.7 m/s |
      | hybrid     | 1.1 m/s |
      | hybrid     | 1.5 m/s |
      | hybrid     | 1.8 m/s |
      | planner    | 0.5 m/s |
      | planner    | 0.7 m/s |
      | planner    | 1.1 m/s |
      | planner    | 1.5 m/s |
      | planner    | 1.8 m/s |

  @REQ-TOE-CLEARANCE @REQ-HIP-DROP
  Scenario Outline: With <controller>, so they do in every step of <motion>
    Given the motion "<motion>"
    And the controller is "<controller>"
    When the rig runs for <time>
    Then during swing, the toe clearance stays above 0 mm
    And during stance, the hip drop stays below 50 mm
    And from 200 ms, the state stays "active"

    Examples:
      | controller | motion       | time |
      | clme       | indoor       | 14 s |
      | hybrid     | indoor       | 14 s |
      | planner    | indoor       | 14 s |
      | clme       | stumble      | 15 s |
      | hybrid     | stumble      | 15 s |
      | planner    | stumble      | 15 s |
      | clme       | speed-change | 50 s |
      | hybrid     | speed-change | 50 s |
      | planner    | speed-change | 50 s |

  @REQ-TOE-CLEARANCE @REQ-HIP-DROP @REQ-STRAIGHT-LANDING @REQ-FALLBACK-GAIT
  Scenario Outline: Through a fallback from a goniometer that is <fault> in <motion>
    Given the motion "<motion>"
    When the <device> is <fault> from any time between 3 s and 4.5 s
    And the rig runs for 8 s
    Then at the end, the state is "fallback"
    And during swing, the toe clearance stays above 0 mm
    And during stance, the hip drop stays below 50 mm
    And at every heel strike, the knee angle is below 25 deg

    Examples:
      | motion     | device          | fault  |
      | slow-walk  | hip goniometer  | silent |
      | level-walk | knee goniometer | stuck  |
      | fast-walk  | hip goniometer  | biased |

  @REQ-TOE-CLEARANCE @REQ-HIP-DROP @REQ-STRAIGHT-LANDING
  Scenario: Through the change to stair descent, asked for early or late
    The wearer turns onto the stairs between 5 s and 6.5 s. Only level swings have a toe clearance.

    Given the motion "walk-to-stair-descent"
    When "stair descent" is requested at any time between 3 s and 7 s
    And the rig runs for 12 s
    Then during swing, the toe clearance stays above 0 mm
    And during stance, the hip drop stays below 50 mm
    And at every heel strike, the knee angle is below 25 deg
    And from 200 ms, the state stays "active"

  @REQ-HIP-DROP
  Scenario Outline: <controller>, which knows no stairs, still carries the wearer down them
    Given the motion "walk-to-stair-descent"
    And the controller is "<controller>"
    When "stair descent" is requested at 5 s
    And the rig runs for 12 s
    Then during stance, the hip drop stays below 50 mm
    And from 200 ms, the state stays "active"

    Examples:
      | controller |
      | hybrid     |
      | planner    |

  @REQ-HIP-DROP
  Scenario Outline: Lockout holds the wearer up in <motion>
    Given the motion "<motion>"
    When the thigh IMU is silent from any time between 3 s and 4.5 s
    And the rig runs for 7 s
    Then during stance, the hip drop stays below 50 mm
    And at the end, the state is "lockout"

    Examples:
      | motion     |
      | slow-walk  |
      | level-walk |
      | fast-walk  |

  @REQ-HAZARDS-SHOW
  Scenario Outline: Lockout just before a swing of <motion> catches the toe
    It straightens the knee through the angles at which the toe hangs lowest.

    Given the motion "<motion>"
    When the thigh IMU is silent from 55 % of stride 2
    And the rig runs for 6 s
    Then until the fault, the toe clearance stays above 0 mm
    And from the fault, the lowest toe clearance is below 0 mm

    Examples:
      | motion     |
      | slow-walk  |
      | level-walk |
      | fast-walk  |

  @REQ-HAZARDS-SHOW
  Scenario Outline: <model> catches the toe in a slow walk
    Given the motion "slow-walk"
    And the model is "<model>"
    When the rig runs for 8 s
    Then from 200 ms, the drive stays "on"
    And from 4 s, the lowest toe clearance is below 0 mm

    Examples:
      | model         |
      | published     |
      | default-level |

  @REQ-HAZARDS-SHOW
  Scenario Outline: With a following load of <share>, a knee that is held bent <does>
    Given the motion "level-walk"
    And the following load is <share>
    And the rule "A drive that works is never blamed" is broken on purpose, because "a load that follows a bent knee grows past the rated one"
    When the knee reference is forced to 70 deg at 1 s
    And the rig runs for 4 s
    Then at 1.1 s, the drive is "on"
    And from 2 s, the highest knee angle is <angle>
    And from 2 s, the highest hip drop is above 50 mm

    Examples:
      | share | does    | angle        |
      | 0 %   | stays   | below 80 deg |
      | 100 % | buckles | above 90 deg |
