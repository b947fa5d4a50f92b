//! The default models.

use super::clme::Regression;

pub const CLME: [Regression; 3] = [
    Regression {
        angle: [-0.050, 0.105, -0.125, 0.012, 21.73],
        velocity: [18.481, 7.911, -1.78, 0.67, -573.82],
        noise: [14.0, 75.0],
    },
    Regression {
        angle: [-1.242, -0.189, -0.048, -0.046, 93.10],
        velocity: [-1.05, 0.79, -0.73, -0.25, 17.08],
        noise: [14.0, 75.0],
    },
    Regression {
        angle: [-1.372, -0.024, -0.147, -0.022, 72.82],
        velocity: [29.49, -1.08, -1.32, 0.97, -705.69],
        noise: [14.0, 75.0],
    },
];
pub const PLANNER: super::planner::Model = super::planner::Model {
    speed_weights: [1.2, 0.0, 0.0, 0.0],
    speeds_m_s: [0.6, 0.9, 1.2, 1.4, 1.6],
    first_stride_s: 1.1,
    knee_deg: [super::cycle::from_harmonics(
        24.55,
        &[[-2.82, -20.67], [-14.04, 7.4], [-0.77, 4.95]],
    ); 5],
};
