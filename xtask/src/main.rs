//! Development tasks: `cargo xtask <task>`.

mod bench;
mod defects;
mod firmware;
mod install;
mod models;
mod mutants;
mod outcome;
mod production;
mod python;
mod shell;
mod suite;
mod targets;
mod test;
mod toolchain;
mod tools;
mod windows;

use std::process::ExitCode;

fn main() -> ExitCode {
    if let Some(status) = firmware::wrap_rustc() {
        return status;
    }
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let outcome = match arguments.split_first() {
        Some((task, arguments)) if task == "firmware" => firmware::run(arguments),
        Some((task, arguments)) if task == "test" => test::run(arguments),
        Some((task, arguments)) if task == "production" => production::run(arguments),
        Some((task, [])) if task == "python" => python::check(),
        Some((task, arguments)) if task == "wheel" => python::wheel(arguments),
        Some((task, arguments)) if task == "windows" => windows::run(arguments),
        Some((task, arguments)) if task == "bench" => bench::run(arguments),
        Some((task, arguments)) if task == "models" => models::run(arguments),
        Some((task, arguments)) if task == "mutants" => mutants::run(arguments),
        Some((task, arguments)) if task == "defects" => defects::run(arguments),
        _ => {
            Err("usage: cargo xtask test [--full] | python | wheel [--dev] | windows | bench | firmware | production [--gate] | models | mutants | defects"
                .into())
        }
    };
    outcome.map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
