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

/// The left hip, knee and ankle, and the right, in metres forwards, up and to the right.
pub fn markers_m(time_s: f64) -> [[f64; 3]; 6] {
    let leg = |hip_deg: f64, knee_deg: f64, right_m: f64| {
        let below = |[x, y, z]: [f64; 3], deg: f64| {
            [x + 0.4 * deg.to_radians().sin(), y - 0.4 * deg.to_radians().cos(), z]
        };
        let hip = [time_s, 0.9, right_m];
        [hip, below(hip, hip_deg), below(below(hip, hip_deg), hip_deg - knee_deg)]
    };
    let [a, b, c, d] = angles_deg(time_s);
    [leg(a, b, -0.1), leg(c, d, 0.1)].as_flattened().try_into().unwrap()
}

/// Each after a tab.
pub fn cells(values: &[f64]) -> String {
    values.iter().map(|value| format!("\t{value:.6}")).collect()
}

/// `place` takes a point of [`markers_m`], and gives the file's.
pub fn trc(place: fn([f64; 3]) -> [f64; 3]) -> String {
    format!("PathFileType\t4\t(X/Y/Z)\twalk.trc\nDataRate\tNumFrames\tUnits\n100\t{ROWS}\tm\n")
        + "Frame#\tTime\tL_Hip\t\t\tL_Knee\t\t\tL_Ankle\t\t\tR_Hip\t\t\tR_Knee\t\t\tR_Ankle\n\t\tX1\tY1\tZ1\n\n"
        + &rows(|row, time, _| {
            format!("{}\t{time:.3}{}", row + 1, cells(markers_m(time).map(place).as_flattened()))
        })
}

const QUALISYS_MARKERS: [&str; 6] = ["L_FTC", "L_FLE", "L_FAL", "R_FTC", "R_FLE", "R_FAL"];

/// With times, it is cropped to begin at 2 s.
pub fn qualisys(events: &str, has_header: bool, has_times: bool) -> String {
    let names = QUALISYS_MARKERS.map(|name| format!("{name} X\t{name} Y\t{name} Z\t")).concat();
    let header = if has_times { format!("Frame\tTime\t{names}\n") } else { names + "\n" };
    format!("FILE_VERSION\t2.0.0\nNO_OF_FRAMES\t{ROWS}\nNO_OF_MARKERS\t6\nFREQUENCY\t100\n")
        + &format!("TIME_STAMP\t2020-01-01, 10:00:00\t5.0\nDATA_INCLUDED\t3D\n{events}")
        + &format!("MARKER_NAMES\t{}\n", QUALISYS_MARKERS.join("\t"))
        + &format!("TRAJECTORY_TYPES{}\n", "\tMeasured".repeat(6))
        + if has_header { &header } else { "" }
        + &rows(|row, time, _| {
            let cells = cells(markers_m(time).map(|point| point.map(|m| m * 1e3)).as_flattened());
            if has_times {
                format!("{}\t{}{cells}", row + 201, time + 2.0)
            } else {
                cells[1..].to_owned()
            }
        })
}

/// With Visual3D's own sign, in which a bent knee is negative, and these trials side by side.
pub fn visual3d(trials: &[&str], has_time: bool) -> String {
    let signals = ["Left Hip Angles", "Left Knee Angles", "Right Hip Angles", "Right Knee Angles"];
    let mut columns = Vec::new();
    for trial in trials.iter().map(|trial| format!("C:\\Lab\\{trial}.c3d")) {
        let mut add = |words: [&str; 3]| {
            columns.push([&trial, words[0], words[1], "ORIGINAL", words[2]].map(str::to_owned))
        };
        for signal in signals {
            ["X", "Y", "Z"].into_iter().for_each(|axis| add([signal, "LINK_MODEL_BASED", axis]));
        }
        has_time.then(|| add(["TIME", "FRAME_NUMBERS", "0"]));
    }
    let line = |(index, first): (usize, &str)| {
        columns.iter().fold(first.to_owned(), |line, column| line + "\t" + &column[index]) + "\n"
    };
    ["", "", "", "", "ITEM"].into_iter().enumerate().map(line).collect::<String>()
        + &rows(|row, time, [a, b, c, d]| {
            let mut values = [a, -b, c, -d].map(|angle| [angle, 2.0, 1.0]).as_flattened().to_vec();
            values.extend(has_time.then_some(time));
            format!("{}{}", row + 1, cells(&values).repeat(trials.len()))
        })
}

pub fn mvn() -> Vec<u8> {
    let names = ["Left Hip", "Left Knee", "Right Hip", "Right Knee"]
        .map(|joint| format!(",{joint} Flexion/Extension"));
    let angles = |scale: f64| {
        let lines = rows(|row, _, angles| format!("{row}{}", cells(&angles.map(|it| it * scale))));
        sheet(&format!("Frame{}\n{}", names.concat(), lines.replace('\t', ",")))
    };
    workbook(&[
        ("General Information", sheet("MVN version,2022.0\nFrame Rate,100")),
        ("Segment Position", angles(0.0)),
        ("Joint Angles ZXY", angles(1.0)),
        ("Joint Angles XZY", angles(0.9)),
    ])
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
    /// More analog channels, from the second on.
    pub analog: Vec<Box<dyn Fn(f64) -> f64>>,
    /// By `GROUP:NAME`. They replace the usual ones.
    pub parameters: Vec<(&'static str, Value)>,
}

pub enum Value {
    /// With the length of their first dimension.
    Words(u8, Vec<i16>),
    Floats(Vec<f64>),
    Texts(Vec<&'static str>),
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
        Self {
            processor: INTEL,
            is_integer: false,
            points,
            events: Vec::new(),
            analog: Vec::new(),
            parameters: Vec::new(),
        }
    }

    /// The walk's markers, in the order of [`markers_m`].
    pub fn of_markers(names: [&str; 6]) -> Self {
        let marker = |(index, name): (usize, &str)| -> (String, Track) {
            (name.to_owned(), Box::new(move |time| Some(markers_m(time)[index])))
        };
        Self { points: names.into_iter().enumerate().map(marker).collect(), ..Self::of("") }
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
        let groups = ["POINT", "EVENT", "ANALOG", "FORCE_PLATFORM", "PROCESSING", "ROTATION"];
        for (group, name) in (1..).zip(groups) {
            entry(-group, name, Vec::new());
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
        entry(3, "USED", word(1 + self.analog.len()));
        entry(3, "LABELS", texts(vec!["Switch"]));
        entry(3, "OFFSET", word(100));
        entry(3, "SCALE", float(0.5));
        for (name, value) in &self.parameters {
            let (group, name) = name.split_once(':').unwrap();
            let body = match value {
                Value::Words(width, words) => [2, 2, *width, words.len() as u8 / width]
                    .into_iter()
                    .chain(words.iter().flat_map(|&word| self.word(word)))
                    .collect(),
                Value::Floats(floats) => [4, 1, floats.len() as u8]
                    .into_iter()
                    .chain(floats.iter().flat_map(|&float| self.float(float)))
                    .collect(),
                Value::Texts(all) => texts(all.clone()),
            };
            entry(1 + groups.iter().position(|own| *own == group).unwrap() as i8, name, body);
        }
        bytes
    }

    pub fn bytes(&self) -> Vec<u8> {
        let scale = if self.is_integer { 0.01 } else { -1.0 };
        let parameters = self.parameters(scale);
        let data_block = 3 + parameters.len() / 512;
        let mut bytes = vec![2, 0x50];
        bytes.extend(
            [self.points.len(), 2 + 2 * self.analog.len(), 51, 50 + ROWS, 0]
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
            let analog = [100.0, 104.0].into_iter().flat_map(|switch| {
                let others = self.analog.iter().map(move |channel| channel(row as f64 / RATE_HZ));
                [switch + row as f64].into_iter().chain(others)
            });
            for value in points.chain(analog) {
                match self.is_integer {
                    true => bytes.extend(self.word(value.round() as i16)),
                    false => bytes.extend(self.float(value)),
                }
            }
        }
        bytes
    }
}
