Feature: Heat
  The winding must never pass 155 degC. The firmware has no thermometer and is not told of a hot
  start. A stiff joint keeps the motor at its limit.

  Background:
    Given the motion "level-walk"
    And the knee damping is 10 Nms/rad

  @REQ-HEAT
  Scenario: A warm motor gives its full current
    Given the initial winding temperature is 80 degC
    When the rig runs for 6.5 s
    Then from 5 s, the highest size of the motor current is between 10.8 A and 12 A
    And from 5 s, the largest difference between the estimated temperature and the winding temperature is below 10 degC
    And from 200 ms, the state stays "active"

  @REQ-HEAT
  Scenario: A hot motor is derated
    Given the initial winding temperature is 115 degC
    When the rig runs for 6.5 s
    Then from 5 s, the highest size of the motor current is between 8 A and 10 A
    And from 200 ms, the state stays "active"

  @REQ-HEAT
  Scenario: If derating is not enough, the knee brakes
    Given the initial winding temperature is 125 degC
    And the ambient temperature is 70 degC
    And the knee damping is 30 Nms/rad
    When the rig runs for 20 s
    Then the winding temperature stays below 135 degC
    And whenever the state becomes "stopped", the winding temperature is above 122 degC
    And at the end, the fault code is "heat"
    And at the end, the drive is "brake"

  @REQ-HEAT
  Scenario Outline: A restart with the winding at <temperature> brakes within three strides
    Given the initial winding temperature is <temperature>
    When the rig runs for 4.5 s
    Then at 200 ms, the drive is "on"
    And from 4 s, the drive stays "brake"
    And at the end, the fault code is "heat"

    Examples:
      | temperature |
      | 140 degC    |
      | 153 degC    |

  @REQ-HEAT
  Scenario: The model follows a winding whose low resistance hides its heat
    Two minutes, so that the housing warms too.

    Given the winding resistance is 90 % of nominal
    And the knee damping is 30 Nms/rad
    When the rig runs for 120 s
    Then at the end, the winding temperature is above 70 degC
    And the largest difference between the estimated temperature and the winding temperature is below 0.5 degC
