"""Reading protocol buffers' messages without their schemas, which the cameras' makers don't publish."""

_VARINT = 0  # the wire types
_WITH_LENGTH = 2
_FIXED_BYTES = {1: 8, 5: 4}
_LONGEST_VARINT = 10  # bytes


class ProtobufMessage:
    """The fields of one message, by number. Damage loses the fields from there on, and a missing one reads as empty."""

    def __init__(self, data: bytes) -> None:
        self._integers: dict[int, int] = {}
        self._bytes: dict[int, bytes] = {}
        offset = 0
        while offset < len(data):
            tag, offset = _varint(data, offset)
            number, wire_type = divmod(tag, 8)
            if wire_type == _VARINT:
                self._integers[number], offset = _varint(data, offset)
                continue
            if wire_type == _WITH_LENGTH:
                length, offset = _varint(data, offset)
            elif wire_type in _FIXED_BYTES:
                length = _FIXED_BYTES[wire_type]
            else:
                break
            self._bytes[number] = data[offset : offset + length]
            offset += length

    def integer(self, number: int) -> int:
        return self._integers.get(number, 0)

    def data(self, number: int) -> bytes:
        """Return the bytes of a string, or of a floating-point number."""
        return self._bytes.get(number, b"")

    def message(self, number: int) -> "ProtobufMessage":
        return ProtobufMessage(self.data(number))


def _varint(data: bytes, offset: int) -> tuple[int, int]:
    """Return the integer at an offset, which has seven bits in each byte, and the offset after it."""
    value = 0
    for index, byte in enumerate(data[offset : offset + _LONGEST_VARINT]):
        value |= (byte & 0x7F) << 7 * index
        if byte < 0x80:
            return value, offset + index + 1
    return 0, len(data)
