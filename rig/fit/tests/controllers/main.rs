//! The controllers and their fits, through the firmware on the sim target. Each test prints the
//! figures that `docs/controllers.md` and `docs/wearer.md` quote.

mod clme;
mod events;
mod leg_model;
mod oscillator;
mod planner;
mod rig;
mod wearer;
