/* Statics of every shape, with values that the tests find again by their paths. */
#include <stdbool.h>
#include <stdint.h>

typedef enum { FAILED = -1, IDLE, SWING = 7, STANCE = 200, FIRST = IDLE } phase_t;
typedef volatile float gain_t;

struct leg {
    uint8_t flag;
    volatile phase_t state;
    gain_t gains[3];
    struct { int16_t angle; double mass; } joints[2];
    unsigned ready : 1;
    int trim : 5;
    unsigned wide : 20;
    enum { LOW, HIGH, MODES } mode : 2;
    union { uint32_t word; uint8_t bytes[4]; };
    _Atomic int64_t steps;
    bool on;
    struct leg *next;
};

extern struct leg leg;
struct leg leg = {
    9, STANCE, {0.5f, 1.5f, -2.5f}, {{-300, 1.25}, {400, 2.25}},
    1, -11, 654321, HIGH, {0x04030201}, -5000000000, true, &leg,
};
int16_t table[2][3] = {{1, 2, 3}, {4, 5, -6}};
const float limit = 105.0f;
float dropped = 1.0f;
static volatile int twin = 1;
static int unused;

int other(void);

__attribute__((noinline)) static int control_step(int gain) {
    static volatile int calls = 42;
    unused = gain;
    return calls++ * gain + twin + other();
}

const void *volatile kept[3];

void _start(void) {
    kept[0] = &leg, kept[1] = table, kept[2] = &limit;
    for (;;) leg.flag = control_step(3);
}
