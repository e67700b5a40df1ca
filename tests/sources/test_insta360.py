"""Insta360's trailer: in the older form, whose records touch, and in the X4's, which has padding and an index."""

import struct
from pathlib import Path

import numpy as np
import pytest

from viewer.sources.files.input_file import InputFile
from viewer.sources.metadata import insta360

ONE_R = Path(__file__).parents[3] / "shared/panoramas/motion/insta360-one-r-dark.insv"
VERSION_1 = b"2_1380.0_1410.0_1590.0_0.1_-0.2_90.0_1350.0_4500.0_1560.0_0.0_0.0_90.0_6000_3000_3105"
LATER_VERSION = b"_".join([b"2", *[b"1.52"] * 38, b"197632"])
VIDEO = b"the video itself" * 20


def metadata(*calibrations):
    return b"\x12\x0bInsta360 X4" + b"".join(b"*" + bytes([len(text) % 128]) + text for text in calibrations)


RECORDS = {3: bytes(range(1, 201)), 1: metadata(VERSION_1, LATER_VERSION), 4: b"exposures" * 9}


def trailer(records, indexed):
    body = b""
    index = bytes(10)  # the entry for the index's own id is unused
    for record_id, data in records.items():
        record_format = int(record_id == 1)
        index += struct.pack("<BBII", record_id, record_format, len(data), len(body))
        body += data + struct.pack("<BBI", record_format, record_id, len(data))
        if indexed:
            body += bytes(-len(body) % 4096)
    if indexed:
        index = index.ljust(310, b"\0")
        body += index + struct.pack("<BBI", 0, 0, len(index))
    return body + bytes(32) + struct.pack("<II", len(body) + 72, 3) + b"8db42d694ccc418790edff439fe026bf"


def opened(folder, data):
    (folder / "a.insv").write_bytes(VIDEO + data)
    return InputFile(folder / "a.insv")


@pytest.mark.parametrize("indexed", [False, True])
def test_the_calibration_is_found(tmp_path, indexed):
    with opened(tmp_path, trailer(RECORDS, indexed)) as file:
        assert insta360.read_calibration(file) == (((0.47, 0.53, 0.46), (1.5, 0.52, 0.45)), 2, False)


@pytest.mark.parametrize("indexed", [False, True])
def test_any_record_can_be_asked_for(tmp_path, indexed):
    with opened(tmp_path, trailer(RECORDS, indexed)) as file:
        records = insta360.find_records(file)
        assert {number: record.read(file, 9999) for number, record in records.items()} == RECORDS
        assert (records[1].format, records[3].format, records[3].read(file, 2)) == (1, 0, b"\1\2")


def test_the_end_of_a_later_calibration_is_not_taken_for_the_first_version(tmp_path):
    with opened(tmp_path, trailer({1: metadata(LATER_VERSION)}, indexed=False)) as file:
        assert insta360.read_calibration(file) is None


@pytest.mark.parametrize("indexed", [False, True])
def test_no_record_of_a_damaged_trailer_lies_outside_the_file(tmp_path, indexed):
    random = np.random.default_rng(0)
    found = 0
    for _ in range(100):
        data = bytearray(trailer(RECORDS, indexed))
        for back in random.integers(33, 400, 6):
            data[-back] = random.integers(256)
        with opened(tmp_path, data) as file:
            records = insta360.find_records(file).values()
            assert all(0 <= record.offset <= file.length - record.length for record in records)
            found += insta360.read_calibration(file) is not None
    assert 0 < found < 100


@pytest.mark.skipif(not ONE_R.exists(), reason="the real files in ../shared/panoramas are absent")
def test_a_real_one_r():
    with InputFile(ONE_R) as file:
        records = insta360.find_records(file)
        assert sorted(records) == [1, 2, 3, 4, 5, 6, 7, 9, 10, 11, 12]
        assert b"Insta360 OneR" in records[1].read(file, 99) and records[3].length == 23561
        front, back = np.array(insta360.read_calibration(file).circles) * 3040
    assert [*front, *back] == pytest.approx([1517.57, 1520.13, 1480.69, 4553.12, 1526.43, 1479.61])
