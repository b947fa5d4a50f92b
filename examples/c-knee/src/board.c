/* Clocks, the bridge, the encoder, the ADC, the stop button and the console. */
#include "knee.h"

enum { PWM_COUNTS = 8400 }; /* 20 kHz */

volatile uint16_t analogue[ANALOGUE_INPUTS];
volatile uint32_t milliseconds;

static void pin_mode(Gpio *port, unsigned pin, unsigned mode) {
    port->MODER = (port->MODER & ~(3u << 2 * pin)) | mode << 2 * pin;
}

void pin_output(Gpio *port, unsigned pin, bool high) {
    set_pin(port, pin, high);
    pin_mode(port, pin, 1);
}

void pin_function(Gpio *port, unsigned pin, unsigned function) {
    port->AFR[pin / 8] |= function << 4 * (pin % 8);
    port->OSPEEDR |= 2u << 2 * pin;
    pin_mode(port, pin, 2);
}

/* 168 MHz from a crystal of 12, with APB1 at 42 MHz and APB2 at 84. */
static void start_clocks(void) {
    RCC->CR |= BIT(16);
    while (!(RCC->CR & BIT(17))) {}
    RCC->PLLCFGR = 6 | 168 << 6 | BIT(22) | 7 << 24;
    RCC->CR |= BIT(24);
    while (!(RCC->CR & BIT(25))) {}
    FLASH_ACR = 5 | BIT(8) | BIT(9) | BIT(10);
    RCC->CFGR = 5 << 10 | 4 << 13 | 2;
    while ((RCC->CFGR >> 2 & 3) != 2) {}
    RCC->AHB1ENR |= 0x1F | BIT(22);   /* GPIOA to GPIOE, DMA2 */
    RCC->APB1ENR |= BIT(1) | BIT(18); /* TIM3, USART3 */
    RCC->APB1ENR |= BIT(2);           /* TIM4 */
    RCC->APB2ENR |= BIT(1) | BIT(9);  /* TIM8, ADC2 */
}

static void start_bridge(void) {
    TIM8->ARR = PWM_COUNTS - 1;
    TIM8->CCMR1 = 6 << 4 | BIT(3); /* PWM mode 1, preloaded */
    TIM8->CCER = BIT(0);
    TIM8->BDTR = BIT(15); /* the main output enable */
    TIM8->CR1 = BIT(0);
    pin_function(GPIOC, 6, 3);
    pin_output(GPIOC, 7, false);
    pin_output(GPIOC, 8, true);
}

static void start_encoder(void) {
    pin_function(GPIOD, 12, 2);
    pin_function(GPIOD, 13, 2);
    TIM4->CCMR1 = 1 | 1 << 8;
    TIM4->CCER = 0;
    TIM4->SMCR = 3; /* every edge of both lines */
    TIM4->CR1 = BIT(0);
}

/* TIM3 starts a scan at 2 kHz, and DMA keeps `analogue` up to date. */
static void start_adc(void) {
    for (unsigned pin = 0; pin < ANALOGUE_INPUTS; pin++) pin_mode(GPIOC, pin, 3);
    DMA2->S[2].PAR = (uintptr_t)&ADC2->DR;
    DMA2->S[2].M0AR = (uintptr_t)analogue;
    DMA2->S[2].NDTR = ANALOGUE_INPUTS;
    DMA2->S[2].CR = 1 << 25 | 1 << 13 | 1 << 11 | DMA_MINC | DMA_CIRC | DMA_EN;
    ADC_CCR = 1 << 16;   /* 21 MHz */
    ADC2->SMPR1 = 04444; /* 84 clocks */
    ADC2->SQR1 = (ANALOGUE_INPUTS - 1) << 20;
    ADC2->SQR3 = 10 | 11 << 5 | 12 << 10 | 13 << 15;
    ADC2->CR1 = BIT(8);
    ADC2->CR2 = 1 << 28 | 8 << 24 | BIT(9) | BIT(8) | BIT(0);
    TIM3->ARR = 42000 - 1;
    TIM3->CR2 = 2 << 4;
    TIM3->CR1 = BIT(0);
}

void board_start(void) {
    start_clocks();
    start_bridge();
    start_encoder();
    start_adc();
    GPIOD->PUPDR |= 1 << 2 * 3;
    pin_function(GPIOD, 8, 7);
    USART3->BRR = 42000000 / 115200;
    USART3->CR1 = BIT(13) | BIT(3);
    SYSTICK_PRIORITY = 0x80; /* below the sensors' interrupts */
    SYSTICK->RVR = 168000 - 1;
    SYSTICK->CSR = 7;
}

void wait_ms(uint32_t time) {
    for (uint32_t start = milliseconds; milliseconds - start <= time;) {}
}

void print(const char *text) {
    for (; *text; text++) {
        while (!(USART3->SR & BIT(7))) {}
        USART3->DR = (uint8_t)*text;
    }
}

/* The button opens its contact, so a broken wire stops the knee too. */
bool stop_is_pressed(void) { return GPIOD->IDR & BIT(3); }

uint16_t encoder_counts(void) { return (uint16_t)TIM4->CNT; }

void motor_drive(float duty) {
    set_pin(GPIOC, 7, duty > 0);
    TIM8->CCR[0] = 1 + (uint32_t)(__builtin_fabsf(duty) * (PWM_COUNTS - 1));
}

void motor_brake(void) { TIM8->CCR[0] = 0; }
