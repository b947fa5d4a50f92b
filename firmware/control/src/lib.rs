#![no_std]

pub mod reference;
