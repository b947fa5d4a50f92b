/* From reset to main. */
#include "knee.h"

extern uint32_t data_in_flash[], data_start[], data_end[], bss_start[], bss_end[], stack_top[];

void reset(void) {
    for (uint32_t *from = data_in_flash, *to = data_start; to < data_end;) *to++ = *from++;
    for (uint32_t *to = bss_start; to < bss_end;) *to++ = 0;
    CPACR |= 0xFu << 20;
    __asm volatile("dsb\nisb");
    main();
}

static void crash(void) {
    motor_brake();
    for (;;) {}
}

__attribute__((section(".vectors"), used)) static const uintptr_t vectors[16 + 82] = {
    (uintptr_t)stack_top,
    (uintptr_t)reset,
    (uintptr_t)crash,
    (uintptr_t)crash,
    [15] = (uintptr_t)system_tick,
    [16 + EXTI9_5_IRQ] = (uintptr_t)thigh_is_ready,
    [16 + I2C2_EVENT_IRQ] = (uintptr_t)shank_event,
    [16 + I2C2_ERROR_IRQ] = (uintptr_t)shank_error,
    [16 + DMA2_STREAM0_IRQ] = (uintptr_t)thigh_is_read,
};
