//! The emu target at the chip's pins, on `examples/c-knee`.

use std::process::Command;

use rstest::rstest;
use walkdir::WalkDir;

use crate::support::{Project, Ran, each, in_repository};

const DEVICE: &str = "scenarios/devices/c-knee.toml";

/// A copy of the example, with the first of each pair replaced wherever it stands, and built.
pub fn example(changes: &[(&str, &str)]) -> Project {
    let (project, source) = (Project::new(), in_repository("examples/c-knee"));
    let mut unmade = changes.to_vec();
    let entries =
        WalkDir::new(&source).into_iter().filter_entry(|it| it.file_name() != "gaitrig-out");
    for path in entries.map(|it| it.unwrap().into_path()) {
        let Ok(text) = std::fs::read_to_string(&path) else { continue };
        unmade.retain(|(from, _)| !text.contains(from));
        let text = changes.iter().fold(text, |text, (from, to)| text.replace(from, to));
        project.write(path.strip_prefix(&source).unwrap().to_str().unwrap(), text);
    }
    assert_eq!(unmade, []);
    let built = Command::new("sh").arg("build").current_dir(project.path("")).output().unwrap();
    Ran::from(built).exits(0);
    project
}

pub fn run_steps(project: &Project, steps: &str) -> Ran {
    project.write(
        "features/a.feature",
        format!("Feature: A\nScenario: One\nGiven the motion \"level-walk\"\n{steps}\n"),
    );
    project.gaitrig(["run", "features/a.feature"])
}

#[test]
fn the_gate_signs_the_example_and_says_that_it_tested_at_the_pins() {
    let requirement = "[[requirement]]\nid = \"REQ-LINK\"\ntext = \"A lost link brakes.\"\nhazards = [\"HAZ-MOTION\"]\n\n[[hazard]]";
    let project = example(&[("[[hazard]]", requirement)]);
    project.write(
        "features/link.feature",
        "Feature: Link\n@link @REQ-LINK\nScenario: Lost\nGiven the motion \"standing\"\n\
         When the link is silent from 1 s\nAnd the rig runs for 2 s\nThen at the end, the drive is \"brake\"\n",
    );
    project.write(
        "features/link-rule.feature",
        "@always @link\nFeature: Frames\nScenario: Lost frames brake\n\
         Then while the frame has been \"lost\" for 20 ms, the drive stays \"brake\"\n\
         But not when the foot load is above 900 %, because \"it yields\"\n",
    );
    project.gaitrig(["keygen", "--out", "keys"]).exits(0);
    let left_out = "left out, for want of a link: 1 scenario, and so REQ-LINK";
    // The gate runs every scenario twice, and compares the hashes.
    project
        .gaitrig(["gate", "--key", "keys/gaitrig.key", "--tester", "T", "--out", "b"])
        .exits(0)
        .says(left_out);
    project.gaitrig(["verify", "b", "--public-key", "keys/gaitrig.pub"]).exits(0).says(left_out);
    std::fs::remove_file(project.path("features/link-rule.feature")).unwrap();
    let configuration = &project.json("b/record.json")["configuration"];
    assert_eq!(configuration["interface"], "pins");
    assert_eq!(configuration["left_out"][0]["name"], "Lost");
    assert_eq!(configuration["untested_requirements"][0], "REQ-LINK");
    assert!(project.read("b/report.html").contains("Tested at the pins"));

    // Neither the tag nor a word about the link hides a scenario that can run.
    let link = project.read("features/link.feature").replace("the link", "the load cell");
    project.write("features/link.feature", link + "And the frame stays \"valid\"\n");
    project.gaitrig(["run", "features/link.feature"]).exits(1).says("the drive is \"on\"");

    let results = project.json("b/results.json");
    assert!(each(&results, "pins").iter().all(|it| it["flaws"].as_array().unwrap().is_empty()));
    let hung = results["scenarios"]
        .as_array()
        .unwrap()
        .iter()
        .find(|it| it["name"].as_str().unwrap().ends_with("hangs"));
    let log = hung.unwrap()["pins"]["uart_log"].as_array().unwrap();
    let texts: Vec<_> =
        log.iter().map(|line| line.as_str().unwrap().split_once(" s ").unwrap().1).collect();
    assert_eq!(texts, ["USART3: sensors found", "USART3: sensors found", "USART3: fault 6"]);
}

const BLOCKING_READ: &str = "shank_begin_reading();\n    for (uint32_t last = shank.at_ms; milliseconds % 5 == 0 && shank.at_ms == last;) {}\n    sense();";

#[rstest]
#[case::alternate_function(
    &[("pin_function(GPIOA, pin, 5)", "pin_function(GPIOA, pin, 6)")],
    &["PA5, the thigh IMU's sck, is in alternate function 6; SPI1_SCK is alternate function 5"],
)]
#[case::spi_mode(
    &[("BIT(2) | 3;", "BIT(2) | 1;")],
    &["the thigh IMU is clocked in SPI mode 1 (CPOL 0, CPHA 1), and an MPU-9250 understands only mode 0 or 3"],
)]
#[case::imu_range(&[("{0x1C, 0x08}", "{0x1C, 0x00}")], &["the thigh acceleration is", "within ±2 g (16384 counts per g)"])]
#[case::byte_order(&[("bytes[0] << 8 | bytes[1]", "bytes[1] << 8 | bytes[0]")], &["the thigh acceleration is", "the high byte comes first"])]
#[case::adc_rank(&[("11 << 5 | 12 << 10", "12 << 5 | 11 << 10")], &["by rank: 1 current sensor (PC0), 2 load cell (PC2), 3 supply (PC1)"])]
#[case::clock_enable(&[("RCC->APB1ENR |= BIT(2);", "")], &["TIM4 was written while its clock was off"])]
#[case::main_output_enable(&[("TIM8->BDTR = BIT(15);", "")], &["TIM8, on the bridge's pwm (PC6), has no main output enable"])]
#[case::reversed_encoder(&[("TIM4->CCER = 0;", "TIM4->CCER = BIT(1);")], &["TIM4 counts down as the encoder turns towards flexion"])]
#[case::dma_buffer_in_ccm(
    &[("uint16_t analogue[ANALOGUE_INPUTS];\nvolatile", "uint16_t analogue[ANALOGUE_INPUTS] __attribute__((section(\".ccm\")));\nvolatile")],
    &["DMA2 stream 2 stopped with a transfer error at 0x10000000, in the CCM"],
)]
#[case::blocking_read(
    &[("BIT(15) | 35;", "210;"), ("shank_begin_reading();\n    sense();", BLOCKING_READ), ("wait_ms(1);", "wait_ms(2);")],
    &["the tick time is", "control_step took up to 1.", "a slow run was seen in control_step ("],
)]
fn a_planted_driver_bug_fails_with_its_cause(
    #[case] changes: &[(&str, &str)],
    #[case] causes: &[&str],
) {
    let project = example(&[changes, &[("runs for 2.5 s", "runs for 1.3 s")]].concat());
    let ran = project.gaitrig(["run", "--tags", "@REQ-SENSING"]).exits(1);
    causes.iter().fold(ran, |ran, cause| ran.says(cause));
}

#[rstest]
#[case::a_register_of_a_part(("{0x19, 4}", "{0x6A, 0x80}"), 3, "uses the DMP of the thigh IMU, which emu does not model, in ")]
#[case::a_mode(("TIM4->SMCR = 3;", "TIM4->SMCR = 7;"), 3, "external clock mode of TIM4, which emu does not model, in start_encoder (")]
#[case::too_fast_an_adc(("ADC_CCR = 1 << 16;", ""), 1, "the ADC's clock is 42000000 Hz")]
#[case::wait_states(("FLASH_ACR = 5", "FLASH_ACR = 3"), 1, "flash has 3 wait states")]
#[case::another_crystal(("\"12 MHz\"", "\"16 MHz\""), 1, "the PLL takes 2666666 Hz")]
#[case::no_crystal(("crystal = \"12 MHz\"", ""), 1, "never came to control_step: at the end it is running in start_clocks")]
#[case::wait_states_too_late(("    FLASH_ACR = 5 | BIT(8) | BIT(9) | BIT(10);\n    RCC->CFGR = 5 << 10 | 4 << 13 | 2;", "RCC->CFGR = 5 << 10 | 4 << 13 | 2; while (!(RCC->CFGR & 8)) {} FLASH_ACR = 5;"), 1, "flash has 0 wait states")]
#[case::bypassed_crystal(("RCC->CR |= BIT(16);", "RCC->CR |= BIT(16) | BIT(18);"), 1, "with which a crystal never starts")]
#[case::low_voltage(("    RCC->CR |= BIT(16);", "RCC->APB1ENR |= BIT(28); *(reg *)0x40007000 = 0; RCC->CR |= BIT(16);"), 1, "voltage scale 2")]
#[case::last_byte_acknowledged(("(I2C2->CR1 & ~I2C_ACK) | I2C_STOP", "I2C2->CR1 | I2C_STOP"), 1, "I2C2 acknowledged the last byte")]
#[case::an_unasked_reset(("    IWDG->KR = 0xAAAA;\n    if", "    if"), 1, "was reset by its watchdog")]
#[case::a_watchdog_of_1_4_ms(("IWDG->RLR = 39;", "IWDG->RLR = 10;"), 1, "LSI may run as fast as 47 kHz")]
#[case::a_wake_up_event(("while (knee.state != STOPPED) {}", "((reg *)EXTI)[1] = 2; while (knee.state != STOPPED) __asm__(\"wfe\");"), 3, "uses EXTI's wake-up events")]
#[case::the_slowest_imu(("cs = \"PE7\"", "cs = \"PE7\", start = \"slowest\""), 1, "an MPU-9250 takes 100 ms to start")]
#[case::no_wiring(("device = \"c-knee\"", ""), 3, "name a device with [wiring] in gaitrig.toml, such as `device = \"production\"`")]
#[case::no_pull_up(("GPIOD->PUPDR |= 1 << 2 * 3;", ""), 1, "PD3 has no pull-up, so the stop button reads as closed")]
#[case::a_shifted_address(("SHANK_ADDRESS = 0x69", "SHANK_ADDRESS = 0x68"), 1, "I2C2 called address 0x68, but its chip is at 0x69")]
fn what_a_board_would_not_do_or_emu_cannot_is_named(
    #[case] change: (&str, &str),
    #[case] code: i32,
    #[case] words: &str,
) {
    example(&[change]).gaitrig(["run", "--name", "stop button"]).exits(code).says(words);
}

/// What ST's library and CubeMX's start-up code do that the example does not.
#[test]
fn the_habits_of_generated_code_are_taken() {
    let before_the_clocks = "
        #define BAND(word, bit) (*(reg *)(0x42000000 + ((uintptr_t)&(word) & 0xFFFFF) * 32 + 4 * (bit)))
        *(reg *)0xE000ED0C = 0x05FA0300; /* the priority grouping */
        RCC->APB1ENR |= BIT(28); *(reg *)0x40007000 |= BIT(14);
        BAND(RCC->CSR, 0) = 1; while (!(RCC->CSR & BIT(1))) {} /* the LSI */
        BAND(RCC->CR, 24) = 0; while (RCC->CR & BIT(25)) {}
        *(volatile uint8_t *)&FLASH_ACR = 5; while ((FLASH_ACR & 7) != 5) {}
        RCC->CFGR |= 7 << 10 | 7 << 13;
        *(reg *)0xE0042008 |= BIT(12); /* freezes the watchdog for a debugger */
        if (*(reg *)0xE0000E80 & 1) *(volatile uint8_t *)0xE0000000 = 'a'; /* the ITM */
        (void)*(reg *)0x1FFF7A10; (void)*(reg *)0x40023C14; /* the unique ID, and the option bytes */
        ((reg *)EXTI)[1] = BIT(1); /* a pin in event mode */
        RCC->CR |= BIT(16);";
    let project = example(&[
        ("RCC->CR |= BIT(16);", before_the_clocks),
        ("RCC->CR |= BIT(24);", "BAND(RCC->CR, 24) = 1; BAND(RCC->CR, 19) = 1;"),
        (
            "USART3->CR1 = BIT(13) | BIT(3);",
            "__atomic_fetch_or(&USART3->CR1, BIT(13) | BIT(3), __ATOMIC_RELAXED);",
        ),
        ("while (knee.state != STOPPED) {}", "while (knee.state != STOPPED) __asm__(\"wfi\");"),
        ("-O2", "-O0"),
    ]);
    project.gaitrig(["run", "--name", "stop button|starts again"]).exits(0);
    assert!(project.read("gaitrig-out/results.json").contains("USART3: sensors found"));
}

/// One round of SysTick is 1 ms, and half a round of TIM3 is 0.25 ms.
#[test]
fn waits_on_counters_take_their_time_and_an_idle_loop_can_feed_the_watchdog() {
    let waits = "RCC->APB1ENR |= BIT(28); *(reg *)0x40007000 |= BIT(8);
        *(reg *)0xE000EDFC = BIT(24); *(reg *)0xE0001000 = 1; reg *cycles = (reg *)0xE0001004;
        while (SYSTICK->CVR > 1000) {}
        uint32_t start = *cycles;
        while (SYSTICK->CVR <= 1000) {}
        while (SYSTICK->CVR > 1000) {}
        thigh.swing_dps = (*cycles - start) / 168000.0f;
        for (start = *cycles; *cycles - start < 168000 / 4;) {}
        uint16_t count = TIM3->CNT;
        for (start = *cycles; (TIM3->CNT + 42000 - count) % 42000 < 21000;) {}
        tuning.stiffness_a_per_deg = (*cycles - start) / 168000.0f;
        waited_ms = thigh.swing_dps + tuning.stiffness_a_per_deg;
        if (was_upset)";
    let project = example(&[
        ("if (was_upset)", waits),
        (
            "static volatile bool is_running;",
            "static volatile bool is_running; volatile float waited_ms;",
        ),
        ("[watch]\n", "[watch]\nwaited = { symbol = \"waited_ms\", unit = \"ms\" }\n"),
        ("    IWDG->KR = 0xAAAA;\n    if", "    if"),
        ("!= STOPPED) {}", "!= STOPPED) IWDG->KR = 0xAAAA;"),
    ]);
    run_steps(
        &project,
        "When the rig runs for 0.3 s\nThen at the end, the waited is 1.25 ms within 0.002 ms",
    )
    .exits(0);
}

#[test]
fn steps_are_refused_for_what_is_not_at_the_pins_and_taken_for_what_is() {
    let project = example(&[]);
    let run = |step: &str| {
        run_steps(
            &project,
            &format!(
                "When {step}\nAnd the rig runs for 3.1 s\nThen the knee angle stays below 100 deg"
            ),
        )
    };
    run("the hip goniometer is silent from 1 s")
        .exits(2)
        .says("a sensor exists only if [wiring] has it");
    run("the link is silent from 1 s").exits(2).says("at the pins there is no link").says("@link");
    run("\"level\" is requested at 1 s").exits(2).says("has no selector");
    run("the load cell does not acknowledge from 1 s").exits(2).says("cannot be unresponsive");

    let reference = project.gaitrig(["steps", "--markdown"]).exits(0).stdout;
    let rows = reference.lines().filter(|row| row.contains("At the pins:"));
    let examples: Vec<_> = rows.map(|row| row.rsplit('`').nth(1).unwrap()).collect();
    assert_eq!(examples.len(), 4);
    // One run, in which each comes a little earlier than the last.
    let steps = examples
        .iter()
        .rev()
        .zip(["0.7", "0.5", "0.3", "0.2"])
        .map(|(it, at)| it.replace(" 3 s", &format!(" {at} s")));
    run(&steps.collect::<Vec<_>>().join("\nAnd ")).exits(0);
}

#[test]
fn search_explore_and_mutate_find_what_is_planted() {
    let project = example(&[(
        "knee.state = ACTIVE;",
        "knee.state = milliseconds % 500 == 0 ? STARTING : ACTIVE;",
    )]);
    project.gaitrig(["mutate", "--name", "stop button"]).says("caught  ignored stop:");
    project.write(
        "features/a.feature",
        "Feature: A\nScenario: Any time\nGiven the motion \"standing\"\n\
         When the shank IMU does not acknowledge from any time between 150 ms and 160 ms\n\
         And the rig runs for 0.3 s\nThen the drive becomes \"brake\" within 14 ms of the fault\n",
    );
    project.gaitrig(["search", "--budget", "12", "features/a.feature"]).exits(1);
    project.write(
        "features/rules.feature",
        "@always\nFeature: Rules\nScenario: It starts once\n\
         Then from when the state is \"active\", the state is never \"starting\"\n",
    );
    project.gaitrig(["explore", "--hours", "0.002"]).exits(1).says("It starts once");
}

#[test]
fn on_another_target_the_wiring_is_unused() {
    let project = Project::with_steps(
        "Given the device \"c-knee\"\nAnd the motion \"standing\"\nWhen the hip goniometer is silent from 0.3 s\n\
         And the rig runs for 1 s\nThen at the end, the state is \"fallback\"",
    );
    project.write(DEVICE, std::fs::read(in_repository("examples/c-knee").join(DEVICE)).unwrap());
    project.gaitrig(["run"]).exits(0);
    assert!(project.read("gaitrig-out/report.html").contains("over the link"));
}

#[test]
fn a_slip_in_the_device_file_is_shown_at_its_line() {
    let project = example(&[]);
    let sound = project.read(DEVICE);
    let slips = [
        ("\"PC1\"", "\"PG1\"", "has no pin \"PG1\""),
        ("\"PC1\"", "\"PE1\"", "PE1 is no analogue input"),
        ("\"PC1\"", "\"PC0\"", "PC0 is already wired"),
        ("\"load cell\" =", "\"load sell\" =", "no \"load sell\" to wire"),
        ("0x69", "0xD2", "not shifted: 0x68 or 0x69"),
        ("\"MPU-6050\"", "\"BMI088\"", "does not model the shank IMU as"),
        ("cs = \"PE7\"", "nss = \"PE7\"", "unknown field `nss`"),
        ("pwm =", "flex =", "flex and extend, or pwm and direction"),
        ("{ a = \"PC3\" }", "{ c = \"PC3\" }", "no channel `c`"),
        ("\"open\"", "\"up\"", "unknown variant `up`"),
        ("\"12 MHz\"", "\"12 kHz\"", "4 to 26 MHz"),
        ("STM32F407VG", "STM32H743", "does not model this chip"),
        ("\"control_step\"", "\"echo_deg\"", "if it was inlined"),
        ("knee.supply_v", "knee.suply_v", "supply_v"),
        ("\"supply\", \"restart\"", "\"supply\"", "its enum has 7 labels"),
        ("range = [0, 5]", "range = [5, 0]", "lowest first"),
    ];
    for (from, to, words) in slips {
        let line = sound.lines().position(|line| line.contains(from)).unwrap() + 1;
        project.write(DEVICE, sound.replace(from, to));
        project.gaitrig(["lint"]).exits(2).says(words).says(&format!("c-knee.toml:{line}:"));
    }
    project.write(DEVICE, sound.replace("\"measured angle\"", "\"knee angle\""));
    project.gaitrig(["lint"]).exits(2).says("which the rig records itself");
}
