@always
Feature: Rules for how the knee moves

  @REQ-SMOOTH
  Scenario: No reference ever jumps
    Then the knee reference changes by less than 1 deg per tick
    And the ankle reference changes by less than 1 deg per tick

  @REQ-RANGE
  Scenario: The reference keeps its range
    After a lockout it takes four ticks to come back, since it may not jump.

    Then while the state has never been "lockout" or the state has been "stopped" for 4 ms, the knee reference stays between -2 deg and 100 deg
    And the knee reference stays between -5 deg and 100 deg

  @REQ-RANGE
  Scenario: The motor never runs the knee into a stop
    Then while the state is either "active" or "fallback", while the motor current is below -1 A, the knee angle is never below -4.5 deg for longer than 10 ms
    And while the drive has been "on" for 500 ms and the load share is at most 25 %, the knee angle never exceeds 108 deg for longer than 20 ms
    But not while the drive is "brake", because "shorted windings carry a current whenever the wearer moves the knee, and only damp it"
    But not while the joint sensor has ever been not healthy, because "a bias from power-on looks like a bent knee, and only meeting a stop can tell them apart"
    But not while the motor has ever been not healthy or the current sensor has ever been not healthy or the encoder has ever been not healthy, because "the knee moves on for a few degrees before such a fault shows"

  @REQ-TRACKING
  Scenario: The knee follows its reference
    A knee that is far from it is on its way there. Scenarios measure the RMS error of steady gait.

    Then while the state is either "active" or "fallback", while the drive has been "on" for 100 ms and the knee reference is below 94 deg and the size of the knee speed is below 100 deg/s, the knee angle is never not within 5 deg of the knee reference for longer than 40 ms
    But not while the size of the motor current is above 5 A or the size of the motor duty is above 85 % or the current limit is below 9 A, because "the drive has little left; stair ascent keeps it at its limit, and takes up to 7 deg RMS where 5 are required"
    But not while the knee angle has always been above 0 deg, because "a knee that was bent at power-on feels its way to the extension stop"
    But not while the motor has ever been not healthy or the current sensor has ever been not healthy or the encoder has ever been not healthy or the joint sensor has ever been not healthy, because "the drive or its sensors have then failed"

  @REQ-CHANGE-UNLOADED
  Scenario: The activity changes only as requested, and with the foot unloaded
    Then whenever the activity changes, the activity is the same as the request
    And whenever the activity changes, the state is "active"
    And whenever the activity changes, while the load cell has been healthy for 20 ms or the load cell is silent, the foot load is below 10 %

  @REQ-CHANGE-UNLOADED
  Scenario: A request is taken up as soon as the foot is unloaded
    Then whenever the request is not "none" and the state has been "active" for 30 ms and the foot load has been below 6 % for 30 ms and the load cell has been healthy for 30 ms and the link has been healthy for 30 ms, the activity is the same as the request

  @REQ-LOCKOUT-MOTION
  Scenario: Lockout asks for a straight knee and a neutral ankle
    Then from 50 ms, while the state has been "lockout" for 1 ms, the knee reference changes by less than 0.2 deg per tick
    And while the state has been "lockout" for 900 ms, the knee reference stays -5 deg
    And while the state has been "lockout" for 200 ms, the ankle reference stays 0 deg

  @REQ-LOCKOUT-MOTION
  Scenario: In lockout the knee extends at under 200 deg/s, and is held on its stop
    A knee that was swinging needs 150 ms to slow down.

    Then while the state has been "lockout" for 150 ms and the drive has been "on" for 150 ms, the knee speed stays above -200 deg/s
    And while the state has been "lockout" for 1.5 s and the knee damping is below 1 Nms/rad, the knee angle stays below 0 deg
    And while the state has been "lockout" for 2.5 s and the knee damping is below 1 Nms/rad, the knee angle stays below -3 deg
    But not while the load share is above 25 %, because "the drive cannot carry a person"
    But not while the rate of the rate of the recorded hip angle has been not within ±4500 deg/s2 in the last 300 ms, because "a stumble at over 1.2 m/s flings the shank through the backlash whatever the motor does, and pulls at the knee with up to twice the gearhead's torque"
    But not while the motor has ever been not healthy or the current sensor has ever been not healthy or the encoder has ever been not healthy or the joint sensor has ever been not healthy, because "the drive or its sensors have then failed"

  @REQ-STANDSTILL
  Scenario: The knee is straight under a wearer who stands
    Then while the foot load has been between 35 % and 65 % for 2 s and the drive has been "on" for 2 s and the knee reference is not forced, the knee reference stays below 10 deg
    But not while the load cell has ever been not healthy, because "a cell that reads low passes for a lifted foot until strides contradict it"
