@explore
Feature: Where `gaitrig explore` starts
  Each made-up run starts from one of these. What they leave open, such as the controller, is chosen freely.

  Background:
    Given the wearer weighs any value between 50 kg and 90 kg
    And the winding resistance is any value between 90 % and 110 % of nominal
    And the torque constant is any value between 95 % and 105 % of nominal
    And the backlash is any value between 0.5 deg and 1.3 deg
    And the supply voltage is any value between 22 V and 28 V

  Scenario: Any motion

  Scenario: Any motion, on a cold or warm drive
    Given the initial winding temperature is any value between 0 degC and 80 degC

  Scenario: Level walking, at any speed and weight
    Given the motion "level-walk"
    And the activity is "level"
    And the walking speed is any value between 0.6 m/s and 1.6 m/s
    And the wearer weighs any value between 50 kg and 120 kg

  Scenario: Up the stairs
    Given the motion "stair-ascent"
    And the activity is "stair ascent"

  Scenario: Down the stairs
    Given the motion "stair-descent"
    And the activity is "stair descent"

  Scenario: A hot motor on a stiff joint
    Given the initial winding temperature is any value between 100 degC and 135 degC
    And the knee damping is any value between 5 Nms/rad and 30 Nms/rad

  Scenario: More than the rated load
    Given the knee carries any value between 30 % and 100 % of the load
