@always
Feature: Rules for the current, the heat and the supply

  @REQ-CURRENT-LIMIT
  Scenario: The current stays below 12 A
    Then while the drive has been "on" for 10 ms and the frame has been "valid" for 10 ms and the load share is at most 25 %, the size of the motor current stays below 12 A
    But not while the motor has ever been not healthy, because "a motor that jams or is reversed at speed draws its current before the next frame can show it"
    But not while the supply has ever been not healthy, because "a step in the supply acts before the next frame, and no duty holds back a back-EMF above the supply"
    But not while the frame is "lost", because "the last duty is held blind, while the load goes on changing; the current is back within 10 ms"
    But not while the current sensor has ever been not healthy, because "the limit is kept on the measured current, until the sensor's fault is found"
    But not while the joint sensor has ever been not healthy and the knee angle is above 109 deg, because "a sensor that reads low from power-on looks like a straighter knee, and the stop then jams the motor at speed"

  @REQ-OVER-CURRENT
  Scenario: A measured 15 A brakes at once
    Then from 200 ms, whenever the size of the motor current is above 15.2 A and the frame is "valid" and the current sensor is healthy and the link is healthy, the drive is "brake"
    And from 200 ms, whenever the current sensor is silent or the current sensor is saturated, while the link is healthy, the drive is "brake"

  @REQ-MOTOR-FAULT
  Scenario: A failed current sensor brakes the motor
    Then from when the current sensor has been stuck for 45 ms, the drive stays "brake"
    And from 300 ms, while the current sensor has been garbled for 50 ms or the current sensor has been biased by at least 10 A for 500 ms, the drive stays "brake"

  @REQ-MOTOR-FAULT
  Scenario: A motor that does not answer is not driven on
    Then while the motor is silent or the motor is reversed, while the drive is "on", the knee angle is never not within 10 deg of the knee reference for longer than 100 ms
    And while the motor is jammed or the motor is stuck, while the drive is "on", the knee angle is never not within 10 deg of the knee reference for longer than 750 ms
    But not while the link has ever been not healthy, because "the monitors count frames, so lost ones make them slower"

  @REQ-HEAT
  Scenario: The winding never passes 155 degC
    Then the winding temperature stays below 155 degC
    But not while the winding resistance is below 0.281 ohm and the winding temperature has always been above 110 degC, because "with no thermometer, a winding 10 % under its nominal resistance that starts at 135 degC looks like one 10 % over at 69 degC, which must not brake; it has reached 161 degC"

  @REQ-HEAT
  Scenario: Heat derates the current, and then brakes
    Then while the estimated temperature is above 115 degC, the current limit stays below 9.6 A
    And from when the estimated temperature is above 130.1 degC, the drive stays "brake"
    And while the winding temperature is above 115 degC and the winding resistance is at least 0.295 ohm and the size of the knee speed is below 60 deg/s and the drive is "on" and the current sensor has always been healthy, the size of the motor current never exceeds 10.5 A for longer than 150 ms

  @REQ-HEAT
  Scenario: The estimate follows a winding that started cold
    Then while the winding temperature has ever been below 26 degC and the ambient temperature is at most 25 degC and the drive is "on", the winding temperature stays at most 5 degC above the estimated temperature
    But not while the current sensor has ever been not healthy, because "the heat is reckoned from the measured current"

  @REQ-SUPPLY
  Scenario: A low supply derates the current
    Then while the supply voltage is below 19 V and the frame is "valid" and the link is healthy, the current limit stays below 10.2 A
    And while the supply voltage is below 17 V and the frame is "valid" and the link is healthy, the current limit stays below 7.3 A
    And while the supply voltage is below 18.5 V and the drive is "on" and the size of the knee speed is below 250 deg/s and the current sensor has always been healthy, the size of the motor current never exceeds 10 A for longer than 20 ms

  @REQ-SUPPLY @REQ-HEAT
  Scenario: Nothing else derates the current
    Then while the supply voltage is above 20.2 V and the frame is "valid" and the link is healthy and the estimated temperature is below 99 degC, the current limit stays above 11.3 A

  @REQ-SUPPLY
  Scenario: A supply out of range brakes within 25 ms
    The sensor may be 0.15 V out.

    Then from when the supply voltage has been not between 15.85 V and 32.15 V for 24 ms and the link has been healthy for 24 ms, the drive stays "brake"

  @REQ-OVERLOAD
  Scenario: A knee that gives way is braked, not driven
    Then while the drive is "on" and the motor current is below -10 A and the motor has always been healthy, the knee speed never exceeds 150 deg/s for longer than 80 ms
