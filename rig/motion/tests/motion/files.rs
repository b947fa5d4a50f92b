//! One walk, known in closed form, written in every format. The fuzzer starts from these too.

use std::f64::consts::TAU;
use std::io::{Cursor, Write};

use zip::write::{SimpleFileOptions, ZipWriter};

use crate::ROWS;

pub const RATE_HZ: f64 = 100.0;

/// The left hip, the left knee, the right hip and the right knee, with a stride of one second.
pub fn angles_deg(time_s: f64) -> [f64; 4] {
    let hip = |time_s: f64| 10.0 + 22.0 * (TAU * time_s).cos();
    let knee = |time_s: f64| 32.0 - 28.0 * (TAU * time_s).sin();
    [hip(time_s), knee(time_s), hip(time_s + 0.5), knee(time_s + 0.5)]
}

/// A line for each row, from its number, its time and its angles.
pub fn rows(line: impl Fn(usize, f64, [f64; 4]) -> String) -> String {
    let time_s = |row: usize| row as f64 / RATE_HZ;
    (0..ROWS).map(|row| line(row, time_s(row), angles_deg(time_s(row))) + "\n").collect()
}

pub fn plain() -> String {
    "time_s,sound_hip_deg,sound_knee_deg,recorded_hip_deg,recorded_knee_deg\n".to_owned()
        + &rows(|_, time, [a, b, c, d]| format!("{time:.2},{a:.4},{b:.4},{c:.4},{d:.4}"))
}

pub fn opensim(header: &str, scale: f64, knee_sign: f64) -> String {
    format!("walk\nversion=1\nnRows={ROWS}\n{header}\nendheader\n")
        + "time\thip_flexion_l\tknee_angle_l\thip_flexion_r\tknee_angle_r\n"
        + &rows(|_, time, angles| {
            let [a, b, c, d] = angles.map(|angle| angle * scale);
            format!(
                "  {:.2}\t {a:.6}\t {:.6}\t {c:.6}\t {:.6}",
                time + 0.4,
                b * knee_sign,
                d * knee_sign
            )
        })
}

/// `place` takes a point in metres forwards, up and to the right, and gives the file's.
pub fn trc(place: fn([f64; 3]) -> [f64; 3]) -> String {
    let leg = |hip_deg: f64, knee_deg: f64, ahead_m: f64, right_m: f64| {
        let below = |[x, y, z]: [f64; 3], deg: f64| {
            [x + 0.4 * deg.to_radians().sin(), y - 0.4 * deg.to_radians().cos(), z]
        };
        let hip = [ahead_m, 0.9, right_m];
        [hip, below(hip, hip_deg), below(below(hip, hip_deg), hip_deg - knee_deg)].map(place)
    };
    format!("PathFileType\t4\t(X/Y/Z)\twalk.trc\nDataRate\tNumFrames\tUnits\n100\t{ROWS}\tm\n")
        + "Frame#\tTime\tL_Hip\t\t\tL_Knee\t\t\tL_Ankle\t\t\tR_Hip\t\t\tR_Knee\t\t\tR_Ankle\n\t\tX1\tY1\tZ1\n\n"
        + &rows(|row, time, [a, b, c, d]| {
            let points = [leg(a, b, time, -0.1), leg(c, d, time, 0.1)];
            let cells =
                points.as_flattened().as_flattened().iter().map(|value| format!("\t{value:.6}"));
            format!("{}\t{time:.3}{}", row + 1, cells.collect::<String>())
        })
}

/// Cropped to begin at frame 101, with faster devices before the angles.
pub fn vicon(events: &str) -> String {
    format!("Events,,,\n100,,,\nSubject,Context,Name,Time (s),Description\n{events}\n,,,\n")
        + "Devices\n200\n,,Plate - Force\nFrame,Sub Frame,Fz\n,,N\n"
        + &rows(|row, _, _| format!("{0},0,{row}\n{0},1,-1", row + 101))
        + "\nModel Outputs,,,\n100,,,\n,,Ann:LHipAngles,,Ann:LKneeAngles,,Ann:RHipAngles,,Ann:RKneeAngles,,\n"
        + "Frame,Sub Frame,X,Y,X,Y,X,Y,X,Y,,\n,,deg,deg,deg,deg,deg,deg,deg,deg,,\n"
        + &rows(|row, _, [a, b, c, d]| {
            format!("{},0,{a:.4},1,{b:.4},2,{c:.4},3,{d:.4},4,,", row + 101)
        })
}

/// The right shank's gyroscope, on a packet counter that wraps.
pub fn xsens() -> String {
    "// Update Rate: 100.0Hz\nPacketCounter,SampleTimeFine,Gyr_Z\n".to_owned()
        + &rows(|row, time, _| {
            format!("{},,{:.6}", (65_500 + row) % 65_536, 4.0 * (TAU * time).sin())
        })
}

/// Takes each sheet's name and its `<row>` elements.
pub fn workbook(sheets: &[(&str, String)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, xml: String| {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(xml.as_bytes()).unwrap();
    };
    let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |id: usize, what: &str, to: &str| {
        format!(r#"<Relationship Id="r{id}" Type="{kind}/{what}" Target="{to}"/>"#)
    };
    let (mut names, mut links) = (String::new(), String::new());
    for (id, (name, rows)) in sheets.iter().enumerate() {
        names += &format!(r#"<sheet name="{name}" sheetId="{id}" r:id="r{id}"/>"#);
        links += &link(id, "worksheet", &format!("worksheets/{id}.xml"));
        add(
            &format!("xl/worksheets/{id}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        );
    }
    add(
        "_rels/.rels",
        format!("<Relationships>{}</Relationships>", link(0, "officeDocument", "xl/workbook.xml")),
    );
    add(
        "xl/workbook.xml",
        format!(r#"<workbook xmlns:r="{kind}"><sheets>{names}</sheets></workbook>"#),
    );
    add("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>"));
    zip.finish().unwrap().into_inner()
}

/// The `<row>` elements of a CSV text.
pub fn sheet(csv: &str) -> String {
    let cell = |text: &str| match text.parse::<f64>() {
        Ok(_) => format!("<c><v>{text}</v></c>"),
        Err(_) => format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#),
    };
    csv.lines()
        .map(|line| format!("<row>{}</row>", line.split(',').map(cell).collect::<String>()))
        .collect()
}

pub const INTEL: u8 = 84;
pub const DEC: u8 = 85;
pub const MIPS: u8 = 86;

/// A C3D file that begins at frame 51, with one analog channel at twice the points' rate.
pub struct C3d {
    pub processor: u8,
    pub is_integer: bool,
    /// Each point's label, and its X, Y and Z at a time: `None` where it was not seen.
    pub points: Vec<(String, Track)>,
    /// The right foot's: a label, and a time from the first frame.
    pub events: Vec<(&'static str, f64)>,
}

pub type Track = Box<dyn Fn(f64) -> Option<[f64; 3]>>;

impl C3d {
    pub fn of(subject: &str) -> Self {
        let angle = |(index, name): (usize, &str)| -> (String, Track) {
            (
                format!("{subject}{name}Angles"),
                Box::new(move |time| Some([angles_deg(time)[index], 1.0, 2.0])),
            )
        };
        let points =
            ["LHip", "LKnee", "RHip", "RKnee"].into_iter().enumerate().map(angle).collect();
        Self { processor: INTEL, is_integer: false, points, events: Vec::new() }
    }

    fn word(&self, value: i16) -> [u8; 2] {
        if self.processor == MIPS { value.to_be_bytes() } else { value.to_le_bytes() }
    }

    fn float(&self, value: f64) -> [u8; 4] {
        let [a, b, c, d] =
            (value as f32 * if self.processor == DEC { 4.0 } else { 1.0 }).to_le_bytes();
        match self.processor {
            INTEL => [a, b, c, d],
            DEC => [c, d, a, b],
            _ => [d, c, b, a],
        }
    }

    fn parameters(&self, scale: f64) -> Vec<u8> {
        let mut bytes = vec![1, 0x50, 0, self.processor];
        let mut entry = |group: i8, name: &str, body: Vec<u8>| {
            bytes.extend(
                [
                    &[name.len() as u8, group as u8],
                    name.as_bytes(),
                    &self.word(body.len() as i16 + 3),
                    &body,
                    &[0],
                ]
                .concat(),
            );
        };
        let texts = |texts: Vec<&str>| {
            let padded: String = texts.iter().map(|text| format!("{text:20}")).collect();
            [&[255, 2, 20, texts.len() as u8], padded.as_bytes()].concat()
        };
        let word = |value: usize| [&[2, 0][..], &self.word(value as i16)].concat();
        let float = |value: f64| [&[4, 0][..], &self.float(value)].concat();
        for (group, name) in [(-1, "POINT"), (-2, "EVENT"), (-3, "ANALOG")] {
            entry(group, name, Vec::new());
        }
        for (name, points) in ["LABELS", "LABELS2"].into_iter().zip(self.points.chunks(255)) {
            entry(1, name, texts(points.iter().map(|point| point.0.as_str()).collect()));
        }
        entry(1, "USED", word(self.points.len()));
        entry(1, "SCALE", float(scale));
        entry(2, "LABELS", texts(self.events.iter().map(|event| event.0).collect()));
        entry(2, "CONTEXTS", texts(vec!["Right"; self.events.len()]));
        let times = self
            .events
            .iter()
            .flat_map(|event| [self.float(0.0), self.float(event.1 + 0.5)].concat());
        entry(2, "TIMES", [4, 2, 2, self.events.len() as u8].into_iter().chain(times).collect());
        entry(3, "USED", word(1));
        entry(3, "LABELS", texts(vec!["Switch"]));
        entry(3, "OFFSET", word(100));
        entry(3, "SCALE", float(0.5));
        bytes
    }

    pub fn bytes(&self) -> Vec<u8> {
        let scale = if self.is_integer { 0.01 } else { -1.0 };
        let parameters = self.parameters(scale);
        let data_block = 3 + parameters.len() / 512;
        let mut bytes = vec![2, 0x50];
        bytes.extend(
            [self.points.len(), 2, 51, 50 + ROWS, 0]
                .iter()
                .flat_map(|&word| self.word(word as i16)),
        );
        bytes.extend(
            [
                &self.float(scale)[..],
                &self.word(data_block as i16),
                &self.word(2),
                &self.float(RATE_HZ),
            ]
            .concat(),
        );
        bytes.resize(512, 0);
        bytes.extend(parameters);
        bytes.resize(512 * (data_block - 1), 0);
        for row in 0..ROWS {
            let points =
                self.points.iter().flat_map(|(_, track)| match track(row as f64 / RATE_HZ) {
                    Some([x, y, z]) => [x, y, z, 0.0].map(|value| value / scale.abs()),
                    None => [0.0, 0.0, 0.0, -1.0],
                });
            for value in points.chain([100.0 + row as f64, 104.0 + row as f64]) {
                match self.is_integer {
                    true => bytes.extend(self.word(value.round() as i16)),
                    false => bytes.extend(self.float(value)),
                }
            }
        }
        bytes
    }
}
