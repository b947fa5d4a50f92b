/* The three chips: the thigh's MPU-9250 by DMA, the shank's MPU-6050 by interrupt, and the joint's
 * AS5048A by polling. */
#include "knee.h"

enum { DATA = 0x3B, DATA_BYTES = 14, POWER = 0x6B, WHO_AM_I = 0x75, SPI_READ = 0x80 };
enum { SHANK_ADDRESS = 0x69 };

static const uint8_t SETTINGS[][2] = {
    {POWER, 0x01}, /* awake, on the gyroscope's clock */
    {0x19, 4},     /* 200 Hz */
    {0x1A, 1},     /* a filter of 184 Hz */
    {0x1B, 0x18},  /* 2000 deg/s */
    {0x1C, 0x08},  /* 4 g */
    {0x38, 0x01},  /* a pulse for each sample */
};

volatile ImuSample thigh, shank;

static int16_t word(const volatile uint8_t *bytes) { return (int16_t)(bytes[0] << 8 | bytes[1]); }

static void decode(volatile ImuSample *sample, const volatile uint8_t *data) {
    sample->acceleration_g = word(data) / 8192.0f;
    sample->swing_dps = word(data + 12) / 16.4f;
    sample->at_ms = milliseconds;
}

static uint16_t exchange(Spi *spi, uint16_t frame) {
    spi->DR = frame;
    while (!(spi->SR & SPI_RXNE)) {}
    return (uint16_t)spi->DR;
}

/* The thigh */

static const uint8_t thigh_command[1 + DATA_BYTES] = {SPI_READ | DATA};
static volatile uint8_t thigh_bytes[1 + DATA_BYTES];

static uint8_t thigh_register(uint8_t command, uint8_t value) {
    set_pin(GPIOE, 7, false);
    exchange(SPI1, command);
    uint8_t answer = (uint8_t)exchange(SPI1, value);
    set_pin(GPIOE, 7, true);
    return answer;
}

static bool start_thigh(void) {
    RCC->APB2ENR |= BIT(12) | BIT(14); /* SPI1, SYSCFG */
    pin_output(GPIOE, 7, true);
    for (unsigned pin = 5; pin <= 7; pin++) pin_function(GPIOA, pin, 5);
    SPI1->CR1 = BIT(9) | BIT(8) | BIT(6) | 6 << 3 | BIT(2) | 3; /* 656 kHz, mode 3 */
    if (thigh_register(SPI_READ | WHO_AM_I, 0) != 0x71) return false;
    for (unsigned at = 0; at < sizeof SETTINGS / 2; at++) thigh_register(SETTINGS[at][0], SETTINGS[at][1]);

    SPI1->CR2 = BIT(1) | BIT(0);
    DMA2->S[0].PAR = DMA2->S[3].PAR = (uintptr_t)&SPI1->DR;
    DMA2->S[0].M0AR = (uintptr_t)thigh_bytes;
    DMA2->S[3].M0AR = (uintptr_t)thigh_command;
    EXTICR[2] = 4; /* PE8 */
    EXTI->RTSR = EXTI->IMR = BIT(8);
    enable_interrupt(EXTI9_5_IRQ);
    enable_interrupt(DMA2_STREAM0_IRQ);
    return true;
}

void thigh_is_ready(void) {
    EXTI->PR = BIT(8);
    set_pin(GPIOE, 7, false);
    DMA2->S[0].NDTR = DMA2->S[3].NDTR = sizeof thigh_bytes;
    DMA2->S[0].CR = 3 << 25 | DMA_MINC | DMA_TCIE | DMA_EN;
    DMA2->S[3].CR = 3 << 25 | DMA_MINC | DMA_TO_PERIPHERAL | DMA_EN;
}

void thigh_is_read(void) {
    DMA2->LIFCR = 0x3Du | 0x3Du << 22;
    set_pin(GPIOE, 7, true);
    decode(&thigh, thigh_bytes + 1);
}

/* The shank. A transfer writes two bytes, or one and then reads a sample. */

static volatile struct {
    enum { IDLE, WRITING, READING } phase;
    uint8_t command[2], data[DATA_BYTES];
    unsigned length, done;
    bool has_failed;
} bus;

static void begin_transfer(uint8_t first, uint8_t second, unsigned length) {
    if (bus.phase != IDLE || I2C2->CR1 & I2C_STOP) return;
    bus.command[0] = first, bus.command[1] = second, bus.length = length;
    bus.phase = WRITING, bus.done = 0;
    I2C2->CR1 |= I2C_START | I2C_ACK;
}

void shank_begin_reading(void) { begin_transfer(DATA, 0, 1); }

void shank_event(void) {
    uint32_t status = I2C2->SR1;
    if (status & I2C_SB) {
        I2C2->DR = SHANK_ADDRESS << 1 | (bus.phase == READING);
    } else if (status & I2C_ADDR) {
        (void)I2C2->SR2;
        if (bus.phase == WRITING) I2C2->DR = bus.command[bus.done++];
        else I2C2->CR2 |= BIT(10);
    } else if (status & I2C_RXNE) {
        bus.data[bus.done++] = (uint8_t)I2C2->DR;
        if (bus.done == DATA_BYTES - 1) I2C2->CR1 = (I2C2->CR1 & ~I2C_ACK) | I2C_STOP;
        if (bus.done < DATA_BYTES) return;
        I2C2->CR2 &= ~BIT(10);
        decode(&shank, bus.data);
        bus.phase = IDLE;
    } else if (status & I2C_BTF && bus.phase == WRITING) {
        if (bus.done < bus.length) {
            I2C2->DR = bus.command[bus.done++];
            return;
        }
        bus.phase = bus.length == 1 ? READING : IDLE, bus.done = 0;
        I2C2->CR1 |= bus.phase == READING ? I2C_START : I2C_STOP;
        (void)I2C2->DR; /* clears BTF */
    }
}

void shank_error(void) {
    I2C2->SR1 = ~(uint32_t)I2C_ERRORS;
    I2C2->CR2 &= ~BIT(10);
    I2C2->CR1 |= I2C_STOP;
    bus.phase = IDLE, bus.has_failed = true;
}

static bool start_shank(void) {
    RCC->APB1ENR |= BIT(22);
    GPIOB->OTYPER |= BIT(10) | BIT(11);
    pin_function(GPIOB, 10, 4);
    pin_function(GPIOB, 11, 4);
    I2C2->CR2 = BIT(9) | BIT(8) | 42;
    I2C2->CCR = BIT(15) | 35; /* 400 kHz */
    I2C2->TRISE = 13;
    I2C2->CR1 = I2C_PE;
    enable_interrupt(I2C2_EVENT_IRQ);
    enable_interrupt(I2C2_ERROR_IRQ);
    for (unsigned at = 0; at < sizeof SETTINGS / 2; at++) {
        begin_transfer(SETTINGS[at][0], SETTINGS[at][1], 2);
        wait_ms(1);
    }
    return bus.phase == IDLE && !bus.has_failed;
}

/* The joint */

static void start_joint(void) {
    RCC->APB1ENR |= BIT(15);
    pin_output(GPIOD, 0, true);
    for (unsigned pin = 10; pin <= 12; pin++) pin_function(GPIOC, pin, 6);
    SPI3->CR1 = BIT(11) | BIT(9) | BIT(8) | BIT(6) | 2 << 3 | BIT(2) | 1; /* 16 bits, 5 MHz, mode 1 */
}

static uint16_t joint_frame(void) {
    set_pin(GPIOD, 0, false);
    uint16_t answer = exchange(SPI3, 0xFFFF);
    while (SPI3->SR & SPI_BSY) {}
    set_pin(GPIOD, 0, true);
    return answer;
}

/* Each frame answers the command of the one before. */
float joint_angle_deg(void) {
    joint_frame();
    return ((joint_frame() & 0x3FFF) - 8192) * (360.0f / 16384);
}

bool sensors_start(void) {
    wait_ms(25); /* until the chips answer */
    start_joint();
    bool are_found = start_thigh() & start_shank();
    wait_ms(40); /* until the gyroscopes run */
    return are_found;
}
