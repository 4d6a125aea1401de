"""Sends a file with stop-and-wait and CRC-32: python3 sender.py FILE [--to PORT]."""

import argparse
import hashlib
import random
import socket
import sys
import time
from pathlib import Path

from frames import CODE, NAME, OPTION, SETTINGS, Frame, Kind, Link, add_crc

FRAME_SIZE = 128
COPIES = 3
TRIES = 100


class Sender:
    def __init__(self, sock: socket.socket, timeout: float) -> None:
        self.transfer = random.getrandbits(32)
        self.link = Link(sock, self.transfer)
        self.timeout = timeout
        self.serial = 0

    def send_file(self, name: str, data: bytes) -> bool:
        """Says whether the file arrived intact."""
        # Version 1, stop-and-wait, one sequence bit, a window of one.
        settings = SETTINGS.pack(1, 0, 1, 1, FRAME_SIZE)
        for tag, value in (NAME, name.encode(errors="replace")), (CODE, b"crc32"):
            settings += OPTION.pack(tag, len(value)) + value
        self.exchange(Kind.OPEN, Kind.ACCEPT, settings)

        for number, start in enumerate(range(0, len(data), FRAME_SIZE)):
            chunk = data[start : start + FRAME_SIZE]
            coded = add_crc(chunk, "little")
            self.exchange(Kind.DATA, Kind.ACK, coded, seq=number % 2, a=8 * len(chunk))

        closing = (8 * len(data)).to_bytes(8, "big") + hashlib.sha256(data).digest()
        return self.exchange(Kind.CLOSE, Kind.VERDICT, closing).a == 1

    def exchange(self, kind: int, answer: int, body: bytes, seq: int = 0, a: int = 0) -> Frame:
        """Sends a frame again and again until it gets its answer."""
        for _ in range(TRIES):
            frame = Frame(kind, 0, self.serial, self.transfer, COPIES, seq, a, 0, body)
            self.serial = (self.serial + 1) % 65536
            self.link.send(frame)
            try:
                reply = self.await_reply(frame, answer)
            except TimeoutError:
                print("timeout: sending again", file=sys.stderr)
                continue
            if reply.kind == answer:
                return reply
            print(f"NAK {seq}: sending again", file=sys.stderr)
        raise ConnectionError(f"no answer after {TRIES} tries")

    def await_reply(self, sent: Frame, answer: int) -> Frame:
        deadline = time.monotonic() + self.timeout
        while True:
            reply = self.link.receive(deadline)
            if reply.kind == Kind.ABORT:
                raise ConnectionError(f"refused: {reply.body.decode(errors='replace')!r}")
            if reply.kind == answer and reply.seq == sent.seq:
                return reply
            # A NAK for an earlier transmission has been acted on already.
            if reply.kind == Kind.NAK and reply.serial == sent.serial:
                return reply


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--to", type=int, default=7400, metavar="PORT")
    parser.add_argument("--timeout", type=float, default=0.2, metavar="SECONDS")
    args = parser.parse_args()
    try:
        data = args.file.read_bytes()
        with socket.create_connection((args.host, args.to)) as sock:
            intact = Sender(sock, args.timeout).send_file(args.file.name, data)
    except OSError as error:
        sys.exit(f"error: {error}")
    print("delivered" if intact else "damaged", file=sys.stderr)
    return 0 if intact else 3


if __name__ == "__main__":
    sys.exit(main())
