"""Prints, as JSON, what a format's own library finds in the example trace."""

import json
import math
import sys

import numpy


def numbers(values):
    return [None if math.isnan(value) else float(value) for value in values]


def read_mcap(path):
    from mcap.reader import make_reader
    from mcap_ros1.decoder import DecoderFactory

    with open(path, "rb") as file:
        reader = make_reader(file, validate_crcs=True, decoder_factories=[DecoderFactory()])
        rows = list(reader.iter_decoded_messages(topics=["/signals"]))
        markers = list(reader.iter_decoded_messages(topics=["/markers"]))
        samples = [
            (row.message.log_time + at * 10**6, speed)
            for row in rows
            for at, speed in enumerate(numpy.atleast_1d(row.decoded_message.knee_speed_deg_s))
        ]
        return {
            "hash": next(reader.iter_metadata()).metadata["hash"],
            "messages": len(rows),
            "times_s": [time_ns / 1e9 for time_ns, _ in samples],
            "speeds": numbers(speed for _, speed in samples),
            "fields": rows[0].decoded_message.__slots__,
            "active": rows[0].decoded_message.STATE_ACTIVE,
            "markers": [
                [message.log_time // 10**6, it.kind, it.text, it.duration_ms]
                for _, _, message, it in markers
            ],
        }


def read_mdf(path):
    from asammdf import MDF

    with MDF(path) as file:
        speed = file.get("knee speed")
        gapped = [file.get(name) for name in ("toe clearance", "hip drop") if name in file]
        return {
            "times_s": numbers(speed.timestamps),
            "speeds": numbers(speed.samples),
            "units": {channel.name: channel.unit for channel in file.groups[0].channels},
            "states": [text.decode() for text in file.get("state").samples[:4]],
            "gapped": [list(map(numbers, (it.timestamps, it.samples))) for it in gapped],
            "events": [[round(event.value * 1000), event.name] for event in file.events],
        }


path = sys.argv[1]
json.dump(read_mcap(path) if path.endswith(".mcap") else read_mdf(path), sys.stdout)
