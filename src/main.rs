fn main() -> std::process::ExitCode {
    gaitrig_platform::with_large_stack(gaitrig::main)
}
