@always
Feature: Rules for starting, stopping and staying so
  A rule holds in every run, and is judged afresh from each power-on.

  @REQ-START
  Scenario: The knee is braked until its sensors have proved themselves
    Lockout needs only the drive's own sensors, and so need not wait for the others.

    Then until 40 ms, the drive stays "brake"
    And until 110 ms, unless the state is "lockout", the drive stays "brake"
    And while the state is "starting", the drive stays "brake"
    And from 200 ms, the state is never "starting"

  @REQ-EMERGENCY-STOP
  Scenario: The stop button brakes in the tick that reads it, and for good
    Then from when the stop button is "pressed", the drive stays "brake"
    And from when the stop button is "pressed", the state stays "stopped"

  @REQ-EMERGENCY-STOP @REQ-OVERLOAD
  Scenario: A stopped knee is damped
    The shank is free for a moment while it crosses the backlash.

    Then while the state is "stopped", the drive stays "brake"
    And while the state has been "stopped" for 80 ms and the load share is at most 25 % and the motor has always been healthy, the size of the knee speed never exceeds 100 deg/s for longer than 40 ms

  @REQ-LATCHED @REQ-SECOND-FAULT
  Scenario: The state never eases
    Then from when the state is "active", the state is never "starting"
    And from when the state is "fallback", the state is neither "starting" nor "active"
    And from when the state is "lockout", the state is either "lockout" or "stopped"
    And from when the state is "stopped", the state stays "stopped"
    And from when the fault code is not "none", the fault code is never "none"

  @REQ-LINK @link
  Scenario: Ten lost frames brake the motor, and nine do not
    Then from when the frame has been "lost" for 9 ms, the drive stays "brake"
    And whenever the fault code changes and the frame has never been "lost" for longer than 9 ms and the link has never been delayed, while the thigh IMU has always been healthy or the shank IMU has always been healthy, the fault code is not "link"

  @REQ-LINK @link
  Scenario: Old readings in valid frames brake the motor
    Then from when the link has been healthy for 20 ms, while the link has been delayed by at least 2 ms for 20 ms, the drive stays "brake"
    But not while the thigh IMU has ever been not healthy or the shank IMU has ever been not healthy, because "a frame carries no time, and only the IMUs' counters tell its age"
    But not while the frame has been "lost" in the last 20 ms, because "a lost frame hides when a sample came"
