/* The registers of the STM32F407 that this firmware uses (RM0090). */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define BIT(n) (1u << (n))
typedef volatile uint32_t reg;

typedef struct { reg CR, PLLCFGR, CFGR, CIR, RSTR[8], AHB1ENR, gap1[3], APB1ENR, APB2ENR, gap2[11], CSR; } Rcc;
typedef struct { reg MODER, OTYPER, OSPEEDR, PUPDR, IDR, ODR, BSRR, LCKR, AFR[2]; } Gpio;
typedef struct { reg CR1, CR2, SMCR, DIER, SR, EGR, CCMR1, CCMR2, CCER, CNT, PSC, ARR, RCR, CCR[4], BDTR; } Timer;
typedef struct { reg SR, CR1, CR2, SMPR1, SMPR2, JOFR[4], HTR, LTR, SQR1, SQR2, SQR3, JSQR, JDR[4], DR; } Adc;
typedef struct { reg CR1, CR2, SR, DR; } Spi;
typedef struct { reg CR1, CR2, OAR1, OAR2, DR, SR1, SR2, CCR, TRISE; } I2c;
typedef struct { reg SR, DR, BRR, CR1; } Usart;
typedef struct { reg LISR, HISR, LIFCR, HIFCR; struct { reg CR, NDTR, PAR, M0AR, M1AR, FCR; } S[8]; } Dma;
typedef struct { reg IMR, EMR, RTSR, FTSR, SWIER, PR; } Exti;
typedef struct { reg KR, PR, RLR, SR; } Watchdog;
typedef struct { reg CSR, RVR, CVR; } SysTick;

#define TIM3 ((Timer *)0x40000400)
#define TIM4 ((Timer *)0x40000800)
#define IWDG ((Watchdog *)0x40003000)
#define SPI3 ((Spi *)0x40003C00)
#define USART3 ((Usart *)0x40004800)
#define I2C2 ((I2c *)0x40005800)
#define TIM8 ((Timer *)0x40010400)
#define ADC2 ((Adc *)0x40012100)
#define ADC_CCR (*(reg *)0x40012304)
#define SPI1 ((Spi *)0x40013000)
#define EXTICR ((reg *)0x40013808)
#define EXTI ((Exti *)0x40013C00)
#define GPIOA ((Gpio *)0x40020000)
#define GPIOB ((Gpio *)0x40020400)
#define GPIOC ((Gpio *)0x40020800)
#define GPIOD ((Gpio *)0x40020C00)
#define GPIOE ((Gpio *)0x40021000)
#define RCC ((Rcc *)0x40023800)
#define FLASH_ACR (*(reg *)0x40023C00)
#define DMA2 ((Dma *)0x40026400)
#define SYSTICK ((SysTick *)0xE000E010)
#define NVIC_ISER ((reg *)0xE000E100)
#define SYSTICK_PRIORITY (*(volatile uint8_t *)0xE000ED23)
#define CPACR (*(reg *)0xE000ED88)

enum { EXTI9_5_IRQ = 23, I2C2_EVENT_IRQ = 33, I2C2_ERROR_IRQ = 34, DMA2_STREAM0_IRQ = 56 };
enum { SPI_RXNE = BIT(0), SPI_BSY = BIT(7) };
enum { I2C_PE = BIT(0), I2C_START = BIT(8), I2C_STOP = BIT(9), I2C_ACK = BIT(10) };
enum { I2C_SB = BIT(0), I2C_ADDR = BIT(1), I2C_BTF = BIT(2), I2C_RXNE = BIT(6), I2C_ERRORS = 7u << 8 };
enum { DMA_EN = BIT(0), DMA_TCIE = BIT(4), DMA_TO_PERIPHERAL = BIT(6), DMA_CIRC = BIT(8), DMA_MINC = BIT(10) };

static inline void enable_interrupt(unsigned irq) { NVIC_ISER[irq / 32] = BIT(irq % 32); }
static inline void set_pin(Gpio *port, unsigned pin, bool high) { port->BSRR = BIT(high ? pin : pin + 16); }
