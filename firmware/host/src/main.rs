//! The reference firmware as a program for `--target exec`.

fn main() -> std::io::Result<()> {
    gaitrig_host::serve_v2(gaitrig_control::Leg::default())
}
