"""Receives one file with stop-and-wait and CRC-32: python3 receiver.py FILE [--listen PORT]."""

import argparse
import hashlib
import socket
import sys
from pathlib import Path

from frames import CODE, OPTION, SETTINGS, Frame, Kind, Link, strip_crc


def read_settings(note: bytes) -> int:
    """Gives how many sequence numbers there are, or raises ValueError with a refusal."""
    if len(note) < SETTINGS.size or note[0] != 1:
        raise ValueError("this receiver knows only version 1")
    _, arq, seq_bits, _, _ = SETTINGS.unpack_from(note)
    options, at = {}, SETTINGS.size
    while at + OPTION.size <= len(note):
        tag, length = OPTION.unpack_from(note, at)
        at += OPTION.size + length
        options[tag] = note[at - length : at]
    if arq != 0 or options.pop(CODE, None) != b"crc32":
        raise ValueError("this receiver knows only --arq stop-and-wait with --code crc32")
    if unknown := [tag for tag in options if tag >= 128]:
        raise ValueError(f"this receiver does not know option {unknown[0]}")
    return 1 << int(seq_bits)


class Receiver:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.modulus = 0  # Zero until an OPEN has been accepted.
        self.expected = 0
        self.data = bytearray()
        self.intact: bool | None = None

    def answer(self, frame: Frame) -> Frame | None:
        """A repeat is answered again, since the first answer may have been lost."""
        if frame.kind == Kind.OPEN:
            return self.on_open(frame)
        if frame.kind == Kind.DATA and self.modulus:
            return self.on_data(frame)
        if frame.kind == Kind.CLOSE and self.modulus:
            return self.on_close(frame)
        return None

    def on_open(self, frame: Frame) -> Frame:
        try:
            if frame.message != 0:
                raise ValueError("this receiver takes only one file")
            self.modulus = read_settings(frame.body)
        except ValueError as refusal:
            print(f"refused: {refusal}", file=sys.stderr)
            return frame.reply(Kind.ABORT, note=str(refusal).encode())
        return frame.reply(Kind.ACCEPT)

    def on_data(self, frame: Frame) -> Frame:
        chunk = strip_crc(frame.body, "little")
        if frame.seq != self.expected:
            print(f"DATA {frame.seq}: duplicate", file=sys.stderr)
        elif chunk is None:
            print(f"DATA {frame.seq}: wrong CRC, sending a NAK", file=sys.stderr)
            return frame.reply(Kind.NAK, frame.seq, self.expected)
        else:
            self.data += chunk
            self.expected = (self.expected + 1) % self.modulus
        return frame.reply(Kind.ACK, (self.expected - 1) % self.modulus, self.expected)

    def on_close(self, frame: Frame) -> Frame:
        if self.intact is None:
            length = (8 * len(self.data)).to_bytes(8, "big")
            self.intact = frame.body == length + hashlib.sha256(self.data).digest()
            if self.intact:
                self.path.write_bytes(self.data)
        return frame.reply(Kind.VERDICT, a=int(self.intact))


def serve(link: Link, receiver: Receiver) -> None:
    """Answers until the sender hangs up, which is how it says that it has the verdict."""
    try:
        while True:
            if reply := receiver.answer(link.receive()):
                link.send(reply)
    except ConnectionError:
        if receiver.intact is None:
            raise


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--listen", type=int, default=7401, metavar="PORT")
    args = parser.parse_args()
    receiver = Receiver(args.file)
    try:
        with socket.create_server(("127.0.0.1", args.listen)) as listener:
            print(f"listening on 127.0.0.1:{listener.getsockname()[1]}", file=sys.stderr)
            with listener.accept()[0] as sock:
                serve(Link(sock), receiver)
    except OSError as error:
        sys.exit(f"error: {error}")
    print("delivered" if receiver.intact else "damaged", file=sys.stderr)
    return 0 if receiver.intact else 3


if __name__ == "__main__":
    sys.exit(main())
