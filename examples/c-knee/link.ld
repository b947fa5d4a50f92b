MEMORY {
    FLASH (rx) : ORIGIN = 0x08000000, LENGTH = 1M
    CCM (rw) : ORIGIN = 0x10000000, LENGTH = 64K
    SRAM (rw) : ORIGIN = 0x20000000, LENGTH = 128K
}

ENTRY(reset)
stack_top = ORIGIN(SRAM) + LENGTH(SRAM);

SECTIONS {
    .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) . = ALIGN(4); } > FLASH
    .data : { data_start = .; *(.data*) . = ALIGN(4); data_end = .; } > SRAM AT > FLASH
    data_in_flash = LOADADDR(.data);
    .bss (NOLOAD) : { bss_start = .; *(.bss*) . = ALIGN(4); bss_end = .; } > SRAM
    .ccm (NOLOAD) : { *(.ccm) } > CCM
}
