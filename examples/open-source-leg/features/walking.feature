Feature: Walking, with all of a 75 kg wearer on the leg

  @REQ-GAIT @REQ-TOE @REQ-SUPPORT
  Scenario Outline: <motion>
    Given the motion "<motion>"
    When the rig runs for 10 s
    Then the state is never either "locked" or "braked"
    And from 2 s, the RMS difference between the knee angle and the recorded knee angle is below 8 deg
    And from 2 s, the RMS difference between the ankle angle and the recorded ankle angle is below 5 deg
    And from 2 s, the peak knee angle of each stride is between 55 deg and 70 deg
    And from 2 s, the lowest ankle angle of each stride is below -10 deg
    And from 2 s, during swing, the toe clearance stays above 0 mm
    And from 2 s, during stance, the hip drop stays below 50 mm

    Examples:
      | motion     |
      | slow-walk  |
      | level-walk |
      | fast-walk  |

  # The knee's load now grows as it bends, so it could buckle.
  @REQ-SUPPORT
  Scenario: The knee carries a load that follows it
    Given the motion "level-walk"
    And the following load is 100 %
    When the rig runs for 6 s
    Then from 2 s, during stance, the hip drop stays below 50 mm

  @REQ-SUPPORT
  Scenario: Standing
    Given the motion "standing"
    When the rig runs for 3 s
    Then the state stays "early stance"
    And from 1 s, the knee angle stays below 15 deg
