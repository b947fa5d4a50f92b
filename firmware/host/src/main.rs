//! The reference firmware as a program for `--target exec`.

fn main() -> std::io::Result<()> {
    gaitrig_host::serve(gaitrig_control::Control::default())
}
