/* STM32F407VG (RM0090, section 2.3) */
MEMORY
{
  FLASH : ORIGIN = 0x08000000, LENGTH = 1M
  CCM   : ORIGIN = 0x10000000, LENGTH = 64K
  RAM   : ORIGIN = 0x20000000, LENGTH = 128K
}

/* The stack lies at the bottom of the CCM. There is no memory below it, so an overflow is a bus
   fault and corrupts nothing; and DMA cannot reach the CCM, so it never stalls the stack. */
_stack_end = ORIGIN(CCM);
_stack_start = ORIGIN(CCM) + 32K;

SECTIONS
{
  .note.gnu.build-id : ALIGN(4)
  {
    KEEP(*(.note.gnu.build-id));
  } > FLASH
} INSERT AFTER .rodata;
