/* The twin of `Mirror` in c_header.rs. */
#include <stdio.h>

#include "gaitrig_link.h"

static const char *const labels[] = {"calm", "cross"};
static gaitrig_signal signals[GAITRIG_MAX_SIGNALS];
static const gaitrig_parameter parameters[] = {{"gain", "A", -1.0f, 9.0f, 2, labels, 2}};
static float gains[2];

static void reset(void *context) { memset(context, 0, sizeof gains); }

static void set_parameter(void *context, uint8_t index, uint16_t element, float value) {
    ((float *)context)[index + element] = value;
}

static void tick(void *context, const gaitrig_sensors *s, gaitrig_command *command) {
    int16_t *next = command->telemetry;
    for (int i = 0; i < 2; i++) *next++ = gaitrig_scaled(((float *)context)[i], 0.0002f);
    if (!s) return;
    const gaitrig_imu *t = &s->thigh_imu, *h = &s->shank_imu;
    const gaitrig_goniometer *a = &s->hip_goniometer, *b = &s->knee_goniometer;
    const int fields[] = {
        s->joint_counts, t->who_am_i, t->sample_count, h->who_am_i, h->sample_count,
        a->pot_a_counts, a->pot_b_counts, a->gyro_counts, b->pot_a_counts, b->pot_b_counts,
        b->gyro_counts, s->current_counts, s->supply_counts, s->load_counts, s->request,
        t->accel_counts[0], t->accel_counts[1], t->accel_counts[2],
        t->gyro_counts[0], t->gyro_counts[1], t->gyro_counts[2],
        h->accel_counts[0], h->accel_counts[1], h->accel_counts[2],
        h->gyro_counts[0], h->gyro_counts[1], h->gyro_counts[2],
    };
    for (size_t i = 0; i < GAITRIG_COUNT(fields); i++) *next++ = (int16_t)fields[i];
    command->drive_on = !s->stop_pressed;
    command->duty_counts = (int16_t)s->encoder_counts;
}

static void send_bytes(void *context, const uint8_t *bytes, size_t length) {
    (void)context;
    fwrite(bytes, 1, length, stdout);
}

int main(void) {
    const gaitrig_firmware firmware = {
        "mirror", {0}, signals, GAITRIG_MAX_SIGNALS, parameters, 1,
        reset, set_parameter, tick, send_bytes,
    };
    char too_long[200] = {0};
    memset(too_long, 'x', sizeof too_long - 1);
    signals[0] = (gaitrig_signal){"mood", NULL, 0.5f, labels, 2};
    for (int i = 1; i < GAITRIG_MAX_SIGNALS; i++) {
        signals[i] = (gaitrig_signal){too_long, "deg", 1.0f, NULL, 0};
    }
    gaitrig_link link;
    gaitrig_init(&link, &firmware, gains);
    for (int byte; (byte = getchar()) != EOF;) gaitrig_receive(&link, (uint8_t)byte);
    return 0;
}
