//! The controllers and their fits, through the firmware on the sim target. Each test prints the
//! figures that `docs/controllers.md` quotes.

mod clme;
mod events;
mod oscillator;
mod planner;
mod rig;
