fn main() -> std::process::ExitCode {
    gaitrig::main()
}
