//! Every text format, and C3D.

#![no_main]

use gaitrig_fuzz::files::{self, C3d, MIPS, Value};
use gaitrig_fuzz::{plain_form_reads_back, refused_or_plays, scratch_file, seed};

fn seeds() -> [Vec<u8>; 12] {
    let every_channel = "time_s;sound_hip_deg;sound_knee_deg;shank_gyro_dps;foot_load_pct\n\
        0;20;5;-90;90\n0,2;-9;20;-50;60\n0,4;9;60;300;0\n0,6;30;9;200;0\n0,8;20;5;-90;90\n";
    [
        every_channel.into(),
        every_channel.replace("foot", "no").replace("shank", "no").into(),
        files::plain().into(),
        files::opensim("inDegrees=yes", 1.0, -1.0).into(),
        files::trc(|point| point).into(),
        files::vicon("Ann,Right,Foot Strike,1.05,").into(),
        files::xsens().into(),
        files::qualisys("EVENT\tRHS\t205\t2.05\n", false, true).into(),
        files::visual3d(&["one", "two"], true).into(),
        C3d {
            analog: vec![Box::new(|time_s| if time_s > 0.04 { -700.0 } else { 0.0 })],
            parameters: vec![
                ("FORCE_PLATFORM:USED", Value::Words(1, vec![1])),
                ("FORCE_PLATFORM:TYPE", Value::Words(1, vec![2])),
                ("FORCE_PLATFORM:CHANNEL", Value::Words(6, vec![2; 6])),
                ("ROTATION:USED", Value::Words(1, vec![0])),
            ],
            ..C3d::of_markers(["LHJC", "LKNE", "LANK", "RHJC", "RKNE", "RANK"])
        }
        .bytes(),
        C3d { events: vec![("Foot Off", 0.05)], ..C3d::of("") }.bytes(),
        C3d { processor: MIPS, is_integer: true, ..C3d::of("Ann:") }.bytes(),
    ]
}

libfuzzer_sys::fuzz_target!(init: seed("recording", seeds()), |bytes: &[u8]| {
    let path = scratch_file("trial", bytes);
    refused_or_plays(&path);
    plain_form_reads_back(&path);
});
