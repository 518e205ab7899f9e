"""A second host, which follows docs/reference/protocol.md and shares only the schemas with bisd.

Usage: host.py PORT DUMP [KEY]. Saves the unit's memory and prints it as JSON. Given a key, it then clears the unit.
"""
import hmac
import itertools
import json
import random
import struct
import sys
import time
import zlib

import serial
from google.protobuf.message import DecodeError

import dump_pb2
import link_pb2


def frame(message):
    pieces = (message + struct.pack("<I", zlib.crc32(message))).split(b"\0")
    return b"\0" + b"".join(bytes([len(piece) + 1]) + piece for piece in pieces) + b"\0"


def reply_in(stretch):
    if len(stretch) > 254:
        return None
    pieces = []
    while stretch:
        if stretch[0] > len(stretch):
            return None
        pieces.append(stretch[1 : stretch[0]])
        stretch = stretch[stretch[0] :]
    data = b"\0".join(pieces)
    if len(data) <= 4 or struct.pack("<I", zlib.crc32(data[:-4])) != data[-4:]:
        return None
    try:
        return link_pb2.Reply.FromString(data[:-4])
    except DecodeError:
        return None


class Host:
    def __init__(self, path):
        self.port = serial.Serial(path, 115200, timeout=0.345)
        self.sequence = random.randint(1, 16383)

    def ask(self, **body):
        self.sequence = self.sequence % 16383 + 1
        request = frame(link_pb2.Request(sequence=self.sequence, **body).SerializeToString())
        give_up = time.monotonic() + 8
        while time.monotonic() < give_up:
            self.port.write(request)
            while (stretch := self.port.read_until(b"\0")).endswith(b"\0"):
                reply = reply_in(stretch[:-1])
                if reply is None or reply.sequence != self.sequence or reply.HasField("working"):
                    continue
                if reply.HasField("refusal"):
                    sys.exit(link_pb2.Refusal.Reason.Name(reply.refusal.reason))
                return reply
        sys.exit("no answer")

    def read(self, snapshot):
        image = b""
        while len(image) < snapshot.size:
            image += self.ask(read={"revision": snapshot.revision, "offset": len(image)}).page
        if zlib.crc32(image) != snapshot.checksum:
            sys.exit("wrong checksum")
        return image

    def clear(self, snapshot, key):
        challenge = self.ask(challenge={}).challenge
        self.ask(unlock=hmac.digest(key, b"bisd unlock" + challenge, "sha256"))
        self.ask(clear=snapshot)
        self.ask(lock={})


def describe_record(record):
    body = dump_pb2.FailRecord.FromString(record.body)
    return {
        "id": record.id,
        "session": body.session,
        "signature": hex(body.signature),
        "startSignature": hex(body.start_signature),
        "classification": dump_pb2.Classification.Name(body.classification).split("_")[1].lower(),
        "status": body.status,
        "occurrences": body.occurrences,
        "firstKeyCycle": body.first_key_cycle,
        "lastKeyCycle": body.last_key_cycle,
        "conditions": {"timeMs": body.time_ms, "temperatureC": body.temperature_c, "supplyMv": body.supply_mv},
    }


def describe(dump):
    outcomes = ["not-recorded", "passed", "retried", "failed"]
    return {
        "records": [describe_record(record) for record in dump.records if record.kind == 0],
        "unknownRecords": [{"id": r.id, "kind": r.kind, "bytes": r.body.hex()} for r in dump.records if r.kind != 0],
        "sessions": [outcomes[dump.session_outcomes[s // 4] >> 2 * (s % 4) & 3] for s in range(dump.session_count)],
        "overflowSignatures": [
            {"sessions": list(itertools.accumulate(overflow.session_steps)), "signature": hex(overflow.signature)}
            for overflow in dump.overflow_signatures
        ],
    }


def main(path, dump_file, key=None):
    host = Host(path)
    if host.ask(identify={}).hello.protocol_version != 1:
        sys.exit("unknown protocol version")
    snapshot = host.ask(snapshot={}).snapshot
    image = host.read(snapshot)
    content = b"BISDDUMP" + struct.pack("<II", 1, len(image)) + image
    with open(dump_file, "wb") as file:
        file.write(content + struct.pack("<I", zlib.crc32(content)))
    print(json.dumps(describe(dump_pb2.Dump.FromString(image))))
    if key:
        host.clear(snapshot, key.encode())


main(*sys.argv[1:])
