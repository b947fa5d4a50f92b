@timing
Feature: Timing
  The budget is 20,000 cycles at 168 MHz, 119 us: an eighth of the tick. The rest is room for
  the link, and for what the emulator does not model.

  @REQ-TICK-BUDGET
  Scenario Outline: The <controller> controller keeps to its budget at a fast walk
    Given the motion "fast-walk"
    And the controller is "<controller>"
    When the rig runs for <time>
    Then at the end, the state is "active"
    And at the end, the step count is above <steps>
    And the tick time stays below 119 us

    Examples:
      | controller | time | steps |
      | clme       | 3 s  | 2     |
      | hybrid     | 8 s  | 10    |
      | planner    | 4 s  | 4     |

  @REQ-TICK-BUDGET
  Scenario: A change of activity keeps to the budget
    Given the motion "level-walk"
    When "stair descent" is requested at 1 s
    And the rig runs for 3 s
    Then the activity becomes "stair descent" within 1.5 s of the request
    And the tick time stays below 119 us

  @REQ-TICK-BUDGET
  Scenario Outline: The tick keeps to its budget when the <device> is <fault>
    Given the motion "level-walk"
    When the <device> is <fault> from 1 s
    And the rig runs for 2 s
    Then the state becomes "<state>" within 900 ms of the fault
    And the tick time stays below 119 us

    Examples:
      | device          | fault   | state    |
      | thigh IMU       | garbled | lockout  |
      | knee goniometer | silent  | fallback |
      | encoder         | stuck   | stopped  |

    @link
    Examples: The link
      | device          | fault   | state    |
      | link            | garbled | stopped  |

  @REQ-TICK-BUDGET @REQ-TICK-PERIOD @realtime
  Scenario: On its own timer, no tick is late in steady walking
    Given the motion "fast-walk"
    And the controller is "hybrid"
    When the rig runs for 6 s
    Then at the end, the gait mode is "steady"
    And the tick time stays below 119 us
    And the tick period stays between 990 us and 1010 us
    And the overruns stays below 1

  @REQ-TICK-BUDGET @REQ-TICK-PERIOD @realtime @link
  Scenario: On its own timer, no tick is late as faults pile up
    Given the motion "level-walk"
    When the link is garbled from 0.5 s for 5 ms
    And the knee goniometer is silent from 1 s
    And the thigh IMU is silent from 2 s
    And the emergency stop is pressed at 2.8 s
    And the rig runs for 3 s
    Then at 1.9 s, the state is "fallback"
    And at 2.7 s, the state is "lockout"
    And at the end, the state is "stopped"
    And the tick time stays below 119 us
    And the tick jitter stays below 10 us
    And the overruns stays below 1
