//! Reports against credit. The bytes come from Python, as those of `bytes.rs` do.

use gaitrig_link::credit::*;
use gaitrig_link::{Decoder, Frame, Packet, Request, Values};

use crate::bytes::SEQUENCE;

fn with_packet<T>(frame: &Frame, look: impl FnOnce(Packet) -> T) -> T {
    look(Decoder::new().feed(&mut frame.as_bytes()).flatten().unwrap())
}

fn hex(frame: &Frame) -> String {
    frame.as_bytes().iter().map(|byte| format!("{byte:02x}")).collect()
}

#[test]
fn an_offer_and_its_acceptance() {
    let (offer, acceptance) = (offer(30, SEQUENCE), acceptance(SEQUENCE));
    assert_eq!([hex(&offer), hex(&acceptance)], ["06043412ff1e05d5693bee00", "088c341249b9fd5f00"]);
    assert_eq!(with_packet(&offer, offered_window), Some(30));
    assert!(with_packet(&acceptance, is_acceptance) && !with_packet(&offer, is_acceptance));
}

#[test]
fn no_other_set_is_an_offer() {
    for (index, first_element, values) in [(0, 30, &[][..]), (255, 0, &[]), (255, 30, &[[0; 4]])] {
        let set = Request::Set { index, first_element, values: Values(values) };
        assert_eq!(with_packet(&set.encode(0), offered_window), None, "{set:?}");
    }
}

#[test]
fn the_window_is_kept_and_the_last_report_needs_the_last_delimiter() {
    for ticks in 1..20 {
        for (queue_ticks, window) in (1..10).flat_map(|it| (1..10).map(move |window| (it, window)))
        {
            let terms = Terms { ticks, queue_ticks, window_reports: Some(window) };
            let delimiters = ticks + terms.lone_delimiters();
            for read in 0..ticks {
                let allowed = terms.allowed_reports(delimiters.min(terms.first_ticks() + read));
                assert!((read + 1..=read + u32::from(window)).contains(&allowed), "{terms:?}");
            }
            assert!(delimiters == ticks || terms.allowed_reports(delimiters - 1) < ticks);
        }
    }
}

#[test]
fn with_no_window_nothing_is_added_and_nothing_is_kept_back() {
    let terms = Terms { ticks: 100, queue_ticks: 50, window_reports: None };
    assert!(terms.lone_delimiters() == 0 && terms.allowed_reports(50) >= 100);
}
