/* A knee that does what the sound knee did half a stride ago, and brakes for good at any doubt. */
#include "knee.h"

enum { ECHO_MS = 550, IMU_TIME_OUT_MS = 15, DOUBT_MS = 20 };
#define ENCODER_PER_DEG (182000.0f / 360)
#define WINDING_OHM 0.299f
#define BACK_EMF_V_PER_DPS 0.048f

volatile struct {
    enum { STARTING, ACTIVE, STOPPED } state;
    enum { NONE, STOP_BUTTON, THIGH_IMU, SHANK_IMU, ENCODER, SUPPLY_VOLTAGE, RESTART } fault;
    float angle_deg, speed_dps, reference_deg, current_a, supply_v, load_pct;
} knee;

volatile struct {
    float stiffness_a_per_deg, highest_current_a;
} tuning = {1.5f, 10};

static volatile bool is_running;

static float limit(float value, float lowest, float highest) {
    return value < lowest ? lowest : value > highest ? highest : value;
}

static void stop(int fault) {
    if (knee.state != STOPPED) knee.state = STOPPED, knee.fault = fault;
}

/* The encoder gives the angle, from where the joint sensor was at the start. */
static void sense(void) {
    static uint16_t last_counts;
    static unsigned doubt_ms;
    float joint_deg = joint_angle_deg();
    uint16_t counts = encoder_counts();
    float step_deg = knee.state == STARTING ? 0 : (int16_t)(counts - last_counts) / ENCODER_PER_DEG;
    last_counts = counts;
    knee.angle_deg = knee.state == STARTING ? joint_deg : knee.angle_deg + step_deg;
    knee.speed_dps += 0.5f * (step_deg * 1000 - knee.speed_dps);
    knee.current_a = (analogue[CURRENT] - 2048) / 50.0f;
    knee.supply_v = analogue[SUPPLY] / 100.0f;
    knee.load_pct = (analogue[LOAD] - 400) / 16.0f;

    doubt_ms = __builtin_fabsf(joint_deg - knee.angle_deg) > 5 ? doubt_ms + 1 : 0;
    if (stop_is_pressed()) stop(STOP_BUTTON);
    if (milliseconds - thigh.at_ms > IMU_TIME_OUT_MS) stop(THIGH_IMU);
    if (milliseconds - shank.at_ms > IMU_TIME_OUT_MS) stop(SHANK_IMU);
    if (doubt_ms > DOUBT_MS) stop(ENCODER);
    if (knee.supply_v < 18) stop(SUPPLY_VOLTAGE);
}

static float echo_deg(void) {
    static float past_deg[ECHO_MS];
    float *slot = &past_deg[milliseconds % ECHO_MS], then_deg = *slot;
    *slot = (analogue[SOUND_KNEE] - 2048) * (360.0f / 4096);
    return limit(then_deg, 2, 90);
}

__attribute__((noinline)) void control_step(void) {
    IWDG->KR = 0xAAAA;
    if (milliseconds % 5 == 0) shank_begin_reading();
    sense();
    if (knee.state == STOPPED) {
        motor_brake();
        return;
    }
    float before_deg = knee.state == STARTING ? knee.angle_deg : knee.reference_deg;
    knee.state = ACTIVE;
    knee.reference_deg = before_deg + limit(echo_deg() - before_deg, -0.4f, 0.4f);
    float wanted_a = tuning.stiffness_a_per_deg * (knee.reference_deg - knee.angle_deg) - 0.02f * knee.speed_dps;
    wanted_a = limit(wanted_a, -tuning.highest_current_a, tuning.highest_current_a);
    float volts = wanted_a * WINDING_OHM + knee.speed_dps * BACK_EMF_V_PER_DPS;
    motor_drive(limit(volts / knee.supply_v, -1, 1));
}

void system_tick(void) {
    milliseconds++;
    if (is_running) control_step();
}

int main(void) {
    /* A watchdog's reset, or a brown-out that was no power-on. */
    bool was_upset = RCC->CSR & BIT(29) || (RCC->CSR & (BIT(27) | BIT(25))) == BIT(25);
    RCC->CSR |= BIT(24);
    board_start();
    if (was_upset) stop(RESTART);
    print(sensors_start() ? "sensors found\n" : "a sensor does not answer\n");
    shank_begin_reading();
    wait_ms(1);

    IWDG->KR = 0xCCCC;
    IWDG->KR = 0x5555;
    IWDG->RLR = 39; /* 5 ms; from 3.4 to 9.4, as the LSI varies */
    while (IWDG->SR) {}
    IWDG->KR = 0xAAAA;
    is_running = true;

    while (knee.state != STOPPED) {}
    print((const char[]){'f', 'a', 'u', 'l', 't', ' ', (char)('0' + knee.fault), '\n', 0});
    for (;;) {}
}
