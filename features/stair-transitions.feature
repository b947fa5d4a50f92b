Feature: Changing to stair descent
  The models differ by tens of degrees, so a change under load would fold the knee.

  Background:
    Given the motion "level-walk"

  @REQ-CHANGE-UNLOADED @REQ-SMOOTH
  Scenario: A request in stance waits for the foot to lift
    When "stair descent" is requested at 25 % of stride 1
    And the rig runs for 3.5 s
    Then until 30 ms before the first toe off after the request, the activity stays "level"
    And from 100 ms after the first toe off after the request, the activity stays "stair descent"
    And from 200 ms, the state stays "active"
    And from 200 ms, the drive stays "on"

  @REQ-CHANGE-UNLOADED @REQ-SMOOTH
  Scenario Outline: A request at <phase> of a stride, in swing, is taken at once
    When "stair descent" is requested at <phase> of stride 1
    And the rig runs for 3.5 s
    Then the activity becomes "stair descent" within 50 ms of the request
    And the knee angle stays between -4.5 deg and 105 deg
    And from 200 ms, the state stays "active"

    Examples:
      | phase |
      | 80 %  |
      | 93 %  |

  @REQ-CHANGE-UNLOADED
  Scenario: A request that is cancelled before the foot lifts changes nothing
    When "stair descent" is requested at 10 % of stride 1
    And "level" is requested at 45 % of stride 1
    And the rig runs for 3.5 s
    Then the activity stays "level"
    And the highest knee angle is between 45 deg and 80 deg

  @REQ-SMOOTH
  Scenario: A change that is cancelled in mid-blend turns back smoothly
    When "stair descent" is requested at 68 % of stride 1
    And "level" is requested at 150 ms after the request
    And the rig runs for 4 s
    Then at 100 ms after the request, the activity is "stair descent"
    And from 50 ms after the last request, the activity stays "level"
    And from 10 % of stride 2 to 35 % of stride 2, the knee angle stays below 30 deg

  @REQ-SMOOTH @REQ-CHANGE-UNLOADED
  Scenario: Requests that contradict each other
    When "stair descent" is requested at 20 % of stride 1
    And "stair ascent" is requested at 76 % of stride 1
    And "level" is requested at 82 % of stride 1
    And "stair descent" is requested at 88 % of stride 1
    And "level" is requested at 20 % of stride 2
    And the rig runs for 4 s
    Then from 95 % of stride 1 to 55 % of stride 2, the activity stays "stair descent"
    And at the end, the activity is "level"
    And the knee angle stays between -4.5 deg and 105 deg
    And from 200 ms, the state stays "active"
    And from 200 ms, the drive stays "on"

  @REQ-SMOOTH @REQ-GONIOMETER
  Scenario: A goniometer fails in mid-blend
    When "stair descent" is requested at 68 % of stride 1
    And the knee goniometer is silent from 150 ms after the request
    And the rig runs for 3.5 s
    Then the state becomes "lockout" within 50 ms of the fault
    And the state is never "fallback"
    And from 800 ms after the fault, the knee angle stays below 0 deg

  @REQ-GONIOMETER
  Scenario: A goniometer fails while the request still waits
    When "stair descent" is requested at 10 % of stride 1
    And the hip goniometer is silent from 25 % of stride 1
    And the rig runs for 2.5 s
    Then the state becomes "lockout" within 50 ms of the fault
    And the activity stays "level"
    And at the end, the knee angle is below 0 deg
