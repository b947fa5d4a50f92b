//! Compares the framing with the `cobs` and `crc` crates, and feeds the decoder garbage.

use gaitrig_link::{Decoder, MAX_VALUES, MAX_WIRE_BYTES, Reply, Request, Values};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// The offset, the kind, the sequence number, the CRC and the delimiter.
const OVERHEAD_BYTES: usize = 9;

type Message = (u8, u16, Vec<u8>);

pub fn reference_frame((kind, sequence, payload): &Message) -> Vec<u8> {
    let mut content = [&[*kind][..], &sequence.to_le_bytes(), payload].concat();
    content.extend(crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(&content).to_le_bytes());
    [cobs::encode_vec(&content), vec![0]].concat()
}

/// What each delimiter in `bytes` ends, when they arrive `chunk_bytes` at a time.
fn decode(bytes: &[u8], chunk_bytes: usize) -> Vec<Option<Message>> {
    let (mut decoder, mut found) = (Decoder::new(), Vec::new());
    for mut chunk in bytes.chunks(chunk_bytes) {
        while let Some(packet) = decoder.feed(&mut chunk) {
            found.push(packet.map(|it| (it.kind, it.sequence, it.payload.to_vec())));
        }
    }
    found
}

/// Zeros are what the framing is about, so they are common.
fn byte() -> impl Strategy<Value = u8> {
    prop_oneof![1 => Just(0), 3 => any::<u8>()]
}

fn message() -> impl Strategy<Value = Message> {
    (byte(), any::<u16>(), vec(byte(), 0..=MAX_WIRE_BYTES - OVERHEAD_BYTES))
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn encodes_as_the_reference_does(
        sequence: u16,
        values in vec(proptest::array::uniform4(byte()), 0..=MAX_VALUES),
    ) {
        let request = Request::Set { index: 1, first_element: 2, values: Values(&values) };
        let payload = [&[1, 2, 0], values.as_flattened()].concat();
        let expected = reference_frame(&(0x04, sequence, payload));
        prop_assert_eq!(request.encode(sequence).as_bytes().to_vec(), expected);
    }

    #[test]
    fn decodes_the_reference_however_it_is_cut(
        messages in vec(message(), 1..4),
        chunk_bytes in 1..200_usize,
    ) {
        let bytes: Vec<u8> = messages.iter().flat_map(reference_frame).collect();
        let expected: Vec<_> = messages.into_iter().map(Some).collect();
        prop_assert_eq!(decode(&bytes, chunk_bytes), expected);
    }

    #[test]
    fn garbage_costs_one_empty_packet_per_delimiter_and_no_more(
        garbage in prop_oneof![vec(byte(), 0..400), vec(1..=u8::MAX, 0..400)],
        message in message(),
        chunk_bytes in 1..200_usize,
    ) {
        let mut expected = vec![None; garbage.iter().filter(|byte| **byte == 0).count() + 1];
        let bytes = [garbage, vec![0], reference_frame(&message)].concat();
        expected.push(Some(message));
        prop_assert_eq!(decode(&bytes, chunk_bytes), expected);
    }

    #[test]
    fn a_changed_or_lost_byte_is_always_noticed(
        message in message(),
        place: prop::sample::Index,
        change in 1..=u8::MAX,
    ) {
        let frame = reference_frame(&message);
        let at = place.index(frame.len() - 1);
        let (mut changed, mut shortened) = (frame.clone(), frame);
        changed[at] ^= change;
        shortened.remove(at);
        for damaged in [changed, shortened] {
            let found = decode(&damaged, MAX_WIRE_BYTES);
            prop_assert!(!found.is_empty() && found.iter().all(Option::is_none));
        }
    }
}

#[test]
fn the_longest_frame_passes_and_one_byte_more_does_not() {
    let longest = (1, 2, vec![7; MAX_WIRE_BYTES - OVERHEAD_BYTES]);
    assert_eq!(decode(&reference_frame(&longest), 1), [Some(longest)]);
    let too_long = (1, 2, vec![7; MAX_WIRE_BYTES - OVERHEAD_BYTES + 1]);
    assert_eq!(decode(&reference_frame(&too_long), 1), [None]);
}

#[test]
fn a_reply_that_does_not_fit_is_a_lone_delimiter_rather_than_a_cut_text() {
    let longest = "x".repeat(MAX_WIRE_BYTES - OVERHEAD_BYTES - 1);
    assert_eq!(Reply::Label(&longest).encode(0).as_bytes().len(), MAX_WIRE_BYTES);
    for length in [longest.len() + 1, 256, 1000] {
        assert_eq!(Reply::Label(&"x".repeat(length)).encode(0).as_bytes(), [0]);
    }
}
