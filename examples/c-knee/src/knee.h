#pragma once

#include "registers.h"

/* board.c */
enum { CURRENT, SUPPLY, LOAD, SOUND_KNEE, ANALOGUE_INPUTS };
extern volatile uint16_t analogue[ANALOGUE_INPUTS];
extern volatile uint32_t milliseconds;
void board_start(void);
void pin_output(Gpio *port, unsigned pin, bool high);
void pin_function(Gpio *port, unsigned pin, unsigned function);
void wait_ms(uint32_t time);
void print(const char *text);
bool stop_is_pressed(void);
uint16_t encoder_counts(void);
void motor_drive(float duty);
void motor_brake(void);

/* sensors.c */
typedef struct {
    float acceleration_g; /* along the segment */
    float swing_dps;
    uint32_t at_ms;
} ImuSample;
extern volatile ImuSample thigh, shank;
bool sensors_start(void);
void shank_begin_reading(void);
float joint_angle_deg(void);
void thigh_is_ready(void), thigh_is_read(void), shank_event(void), shank_error(void);

/* knee.c */
void system_tick(void);
int main(void);
