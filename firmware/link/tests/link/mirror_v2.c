/* The twin of `Mirror` in c_header_v2.rs. */
#include <stdio.h>

#include "gaitrig_link.h"

static const gaitrig_input inputs[] = {{"a", "rad", false}, {"b", NULL, true}, {"c", "N", false}};
static const gaitrig_output outputs[] = {{"knee", false}, {"ankle", true}};
static const gaitrig_signal signals[] = {
    {"x", "", 1.0f, NULL, 0}, {"x", "", 1.0f, NULL, 0}, {"x", "", 1.0f, NULL, 0},
};
static const char *const labels[] = {"low"};
static const gaitrig_parameter parameters[] = {{"gain", "", -1.0f, 9.0f, 1, labels, 1}};

static void reset(void *gain) { *(float *)gain = 0.0f; }

static void set_parameter(void *gain, uint8_t index, uint16_t element, float value) {
    ((float *)gain)[index + element] = value;
}

static void tick(void *gain, const gaitrig_device *device, gaitrig_commands *commands) {
    static const gaitrig_mode modes[] = {
        GAITRIG_BRAKE, GAITRIG_DUTY, GAITRIG_COAST, GAITRIG_CURRENT, GAITRIG_TORQUE, GAITRIG_HOLD,
    };
    if (!device->frame_valid) return;
    const gaitrig_channel *in = device->inputs;
    const gaitrig_joint *ankle = &device->joints[1];
    commands->joints[0] = (gaitrig_joint_command){
        .mode = GAITRIG_IMPEDANCE,
        .stiffness_nm_per_rad = in[0].value,
        .damping_nm_s_per_rad = in[1].value,
        .equilibrium_rad = in[2].value,
        .torque_nm = device->rate_hz + *(float *)gain,
    };
    commands->joints[1] = (gaitrig_joint_command){
        .mode = modes[(uint32_t)in[0].counts % 6],
        .duty = ankle->gear_ratio,
        .current_a = ankle->current_limit_a,
        .torque_nm = ankle->torque_constant_nm_per_a,
    };
    commands->telemetry[0] =
        (int16_t)(32 * ankle->present + 16 * ankle->takes_duty + 8 * ankle->takes_coast +
                  4 * ankle->takes_current + 2 * ankle->takes_torque + ankle->takes_impedance);
    commands->telemetry[1] = (int16_t)in[1].counts;
    commands->telemetry[2] = (int16_t)(in[1].counts >> 16);
}

static void send_bytes(void *context, const uint8_t *bytes, size_t length) {
    (void)context;
    fwrite(bytes, 1, length, stdout);
}

int main(void) {
    const gaitrig_firmware firmware = {
        "mirror", {0}, signals, 3, parameters, 1, reset, set_parameter, NULL, send_bytes,
    };
    const gaitrig_control control = {inputs, 3, outputs, 2, tick};
    float gain;
    gaitrig_link link;
    gaitrig_device device;
    gaitrig_init_v2(&link, &firmware, &control, &device, &gain);
    for (int byte; (byte = getchar()) != EOF;) gaitrig_receive(&link, (uint8_t)byte);
    return 0;
}
