/* A small controller for `--target exec`: the knee copies the sound knee.
 *
 * It shows the link, and is no way to walk: it checks none of its sensors.
 */
#include <stdio.h>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

#include "gaitrig_link.h"

#define DEG_PER_COUNT (360.0f / 4096.0f)
#define ANGLE_SCALE_DEG 0.01f
#define MAX_STEP_DEG 0.35f
#define DUTY_PER_DEG 0.06f
#define MAX_LOST_FRAMES 10

enum { KNEE_REFERENCE, TRACKING_ERROR, MODE };
enum { FLEXION_LIMIT };
typedef enum { WAITING, FOLLOWING, HALTED } knee_mode;

static const char *const modes[] = {"waiting", "following", "halted"};

static const gaitrig_signal signals[] = {
    [KNEE_REFERENCE] = {.name = "knee reference", .unit = "deg", .scale = ANGLE_SCALE_DEG},
    [TRACKING_ERROR] = {.name = "tracking error", .unit = "deg", .scale = ANGLE_SCALE_DEG},
    [MODE] = {.name = "mode", .labels = modes, .label_count = GAITRIG_COUNT(modes)},
};

static const gaitrig_parameter parameters[] = {
    [FLEXION_LIMIT] =
        {.name = "flexion limit", .unit = "deg", .lowest = 0, .highest = 100, .elements = 1},
};

typedef struct {
    float flexion_limit_deg, reference_deg, error_deg;
    int lost_frames;
    knee_mode mode;
} controller;

static float clamp(float value, float lowest, float highest) {
    return value < lowest ? lowest : value > highest ? highest : value;
}

static float angle_deg(uint16_t counts) { return (float)(counts - 2048) * DEG_PER_COUNT; }

static void reset(void *context) {
    *(controller *)context = (controller){.flexion_limit_deg = 70.0f, .mode = WAITING};
}

static void set_parameter(void *context, uint8_t index, uint16_t element, float value) {
    (void)element;
    if (index == FLEXION_LIMIT) ((controller *)context)->flexion_limit_deg = value;
}

static void follow(controller *knee, const gaitrig_sensors *sensors) {
    float knee_deg = angle_deg(sensors->joint_counts);
    if (knee->mode == WAITING) {
        knee->reference_deg = knee_deg;
        knee->mode = FOLLOWING;
    }
    float sound_deg = angle_deg(sensors->knee_goniometer.pot_a_counts);
    float goal_deg = clamp(sound_deg, 0.0f, knee->flexion_limit_deg);
    knee->reference_deg += clamp(goal_deg - knee->reference_deg, -MAX_STEP_DEG, MAX_STEP_DEG);
    knee->error_deg = knee->reference_deg - knee_deg;
}

static void tick(void *context, const gaitrig_sensors *sensors, gaitrig_command *command) {
    controller *knee = context;
    if (knee->mode != HALTED) {
        knee->lost_frames = sensors ? 0 : knee->lost_frames + 1;
        if (sensors) follow(knee, sensors);
        if (sensors ? sensors->stop_pressed : knee->lost_frames >= MAX_LOST_FRAMES) {
            knee->mode = HALTED;
        }
    }
    command->drive_on = knee->mode == FOLLOWING;
    command->duty_counts = (int16_t)(32767.0f * clamp(DUTY_PER_DEG * knee->error_deg, -1.0f, 1.0f));
    command->telemetry[KNEE_REFERENCE] = gaitrig_scaled(knee->reference_deg, ANGLE_SCALE_DEG);
    command->telemetry[TRACKING_ERROR] = gaitrig_scaled(knee->error_deg, ANGLE_SCALE_DEG);
    command->telemetry[MODE] = (int16_t)knee->mode;
}

static void send_to_stdout(void *context, const uint8_t *bytes, size_t length) {
    (void)context;
    fwrite(bytes, 1, length, stdout);
    fflush(stdout);
}

static const gaitrig_firmware firmware = {
    .name = "echo-knee",
    .signals = signals,
    .signal_count = GAITRIG_COUNT(signals),
    .parameters = parameters,
    .parameter_count = GAITRIG_COUNT(parameters),
    .reset = reset,
    .set_parameter = set_parameter,
    .tick = tick,
    .send = send_to_stdout,
};

int main(void) {
#ifdef _WIN32
    /* Otherwise Windows takes some bytes of a frame for line ends, and changes them. */
    _setmode(_fileno(stdin), _O_BINARY);
    _setmode(_fileno(stdout), _O_BINARY);
#endif
    controller knee;
    gaitrig_link link;
    gaitrig_init(&link, &firmware, &knee);
    for (int byte; (byte = getchar()) != EOF;) gaitrig_receive(&link, (uint8_t)byte);
    return 0;
}
