"""MP3 and M4A, through PyAV.

Seeking in an MP3 is either a guess or a scan from its start, so opening lists every packet once,
and a read hands the right ones straight to the codec.
"""

import re
from array import array
from bisect import bisect_left, bisect_right
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast

import av

from workbench.audio.decoders.decoder import CUT_SHORT, Blockwise, Damaged, Decoder, paste
from workbench.audio.limits import MAX_CHUNKS, MAX_PACKETS, check_claims
from workbench.core.arrays import Samples

_RUN_UP = 32  # packets: an MP3 packet may keep its bits in many earlier ones
_NESTING = (b"moov", b"trak", b"mdia", b"minf", b"stbl", b"moof", b"traf")
_COUNT_AT = {b"stsz": 16, b"stz2": 16, b"trun": 12}
# Tags are often not UTF-8. PyAV 18 must be told to put up with that; 19 does, and has no option.
_LENIENT_TAGS: dict[str, Any] = (
    {"metadata_errors": "replace"} if int(av.__version__.partition(".")[0]) < 19 else {}
)


@dataclass
class _Packets:
    starts: "array[int]" = field(default_factory=lambda: array("q"))  # in samples
    offsets: "array[int]" = field(default_factory=lambda: array("q"))
    sizes: "array[int]" = field(default_factory=lambda: array("q"))
    stop: int = 0


@dataclass(frozen=True, eq=False)
class Mpeg(Decoder):
    codec: str
    setup: bytes | None
    layout: str
    packets: _Packets

    def read_into(self, samples: Samples, start: int, channel: int) -> None:
        codec = cast(av.AudioCodecContext, av.CodecContext.create(self.codec, "r"))
        codec.extradata, codec.sample_rate, codec.layout = self.setup, self.rate, self.layout
        to_float = av.AudioResampler("fltp")
        starts = self.packets.starts
        first = max(bisect_right(starts, start) - 1 - _RUN_UP, 0)
        with self.path.open("rb") as file:
            for index in range(first, bisect_left(starts, start + len(samples))):
                file.seek(self.packets.offsets[index])
                packet = av.Packet(file.read(self.packets.sizes[index]))
                with suppress(av.FFmpegError, ValueError, IndexError):  # a bad packet is a gap
                    (decoded,) = codec.decode(packet)
                    (frame,) = to_float.resample(decoded)
                    paste(
                        cast(Samples, frame.to_ndarray()[channel]), samples, starts[index] - start
                    )


def open_mpeg(path: Path, container: str, skip: int) -> Decoder:
    """Open an MP3 or M4A file. Naming the `container` stops FFmpeg from following a playlist."""
    options = {"skip_initial_bytes": str(skip)}
    if container == "mov":
        _check_tables(path)
    try:
        with (
            path.open("rb") as file,
            av.open(file, "r", container, options, **_LENIENT_TAGS) as source,
        ):
            if not source.streams.audio or not source.streams.audio[0].codec_context:
                raise Damaged
            stream = source.streams.audio[0]
            codec = stream.codec_context
            rate, channels = codec.sample_rate, codec.channels
            check_claims(path, rate, channels)
            packets = _list_packets(source, stream)
            stated = _stated_frames(source, stream)
            # An M4A may round its length to the millisecond.
            rounded = "iTunSMPB" not in source.metadata and packets.stop - stated <= rate // 1000
            frames = packets.stop if rounded or not stated else min(packets.stop, stated)
            notices = (CUT_SHORT,) if stated - frames > rate // 10 else ()
            coding = codec.name, codec.extradata, codec.layout.name
    except av.FFmpegError as error:
        raise Damaged from error
    return Blockwise.of(Mpeg(path, rate, channels, frames, notices, *coding, packets))


def _check_tables(path: Path) -> None:
    """Refuse an M4A that claims too many packets, since FFmpeg allocates for all before reading."""
    position, end = 0, path.stat().st_size
    with path.open("rb") as file:
        for _ in range(MAX_CHUNKS):
            file.seek(position)
            box = file.read(20)
            size, name = int.from_bytes(box[:4], "big"), box[4:8]
            if name in _COUNT_AT:
                count = int.from_bytes(box[_COUNT_AT[name] :][:4], "big")
                if count > min(end, MAX_PACKETS):
                    raise Damaged
            header = 16 if size == 1 else 8
            size = int.from_bytes(box[8:16], "big") if size == 1 else size
            position += header if name in _NESTING else max(size, header)
            if position >= end:
                return


def _list_packets(source: av.container.InputContainer, stream: av.AudioStream) -> _Packets:
    """Index every packet, leaving the encoder's delay and padding out of the times."""
    packets, origin = _Packets(), stream.start_time or 0
    scale = float((stream.time_base or 0) * stream.codec_context.sample_rate)
    with suppress(av.InvalidDataError):  # where a file is cut
        for packet in source.demux(stream):
            if packet.pts is None or packet.pos is None or packet.is_corrupt:
                continue
            packets.starts.append(round((packet.pts - origin) * scale))
            packets.offsets.append(packet.pos)
            packets.sizes.append(packet.size)
            length = round((packet.duration or 0) * scale) - _padding(packet)
            if length > 0:
                packets.stop = max(packets.starts[-1] + length, 0)
    return packets


def _padding(packet: "av.Packet[av.AudioStream]") -> int:
    if not packet.has_sidedata("skip_samples"):
        return 0
    return int.from_bytes(bytes(packet.get_sidedata("skip_samples"))[4:8], "little")


def _stated_frames(source: av.container.InputContainer, stream: av.AudioStream) -> int:
    """The length that the header promises, or 0 if it can only be guessed from the bit rate."""
    if gapless := re.match(r"(?: *\w{8}){3} ([0-9A-F]{16})", source.metadata.get("iTunSMPB", "")):
        return int(gapless[1], 16)
    if source.format.name == "mp3" and not stream.start_time:
        return 0
    return round(
        (stream.duration or 0) * (stream.time_base or 0) * stream.codec_context.sample_rate
    )
