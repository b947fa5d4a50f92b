//! The link's decoder, and its messages in both directions.

#![no_main]

use gaitrig_link::{Decoder, Frame, Packet, Reply, Request};

/// After any garbage and a delimiter, a frame gets through whole.
fn delivered<'a>(decoder: &'a mut Decoder, frame: &Frame) -> Packet<'a> {
    decoder.feed(&mut &[0][..]);
    decoder.feed(&mut frame.as_bytes()).flatten().expect("a sound frame is decoded")
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (mut decoder, mut delimiters) = (Decoder::new(), 0);
    for mut chunk in bytes.chunks(bytes.first().map_or(1, |&size| usize::from(size) + 1)) {
        while decoder.feed(&mut chunk).is_some() {
            delimiters += 1;
        }
    }
    // Each delimiter is a tick.
    assert_eq!(delimiters, bytes.iter().filter(|&&byte| byte == 0).count());
    assert_eq!(
        Request::decode(delivered(&mut decoder, &Request::Stop.encode(7))),
        Some(Request::Stop)
    );

    // No fuzzer guesses a CRC, so messages are fed behind it. A NaN is not equal to itself, so
    // what is decoded is compared by the bytes that it encodes to.
    let [kind, payload @ ..] = bytes else { return };
    let packet = Packet { kind: *kind, sequence: 7, payload: &payload[..payload.len().min(118)] };
    if let Some(frame) = Request::decode(packet).map(|request| request.encode(7)) {
        let again = Request::decode(delivered(&mut decoder, &frame)).unwrap();
        assert_eq!(again.encode(7).as_bytes(), frame.as_bytes());
    }
    if let Some(frame) = Reply::decode(packet).map(|reply| reply.encode(7)) {
        let again = Reply::decode(delivered(&mut decoder, &frame)).unwrap();
        assert_eq!(again.encode(7).as_bytes(), frame.as_bytes());
    }
});
