# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF recordings and archives."""

import json
import shutil
import tarfile

import numpy as np
import pytest
import sigmf
from gnuradio import declip
from gnuradio.declip._captures import faults

RATE_HZ = 8e8


@pytest.fixture
def record(tmp_path):
    """Write x.sigmf-data and x.sigmf-meta, with a checksum, into a folder of their own."""

    def write(values, datatype="cf32_le"):
        folder = tmp_path / "x"
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        values.tofile(folder / "x.sigmf-data")
        recording = sigmf.SigMFFile(
            data_file=folder / "x.sigmf-data",
            global_info={"core:datatype": datatype, "core:sample_rate": RATE_HZ},
        )
        recording.add_capture(0)
        recording.tofile(folder / "x.sigmf-meta", skip_validate=True)
        return folder / "x.sigmf-meta"

    return write


@pytest.fixture
def meta(record, samples):
    return record(samples)


def edit(meta, fields, **sections):
    document = json.loads(meta.read_text())
    document["global"].update({f"core:{key}": value for key, value in fields.items()})
    meta.write_text(json.dumps(document | sections))


def pack(meta, suffix):
    form = {".sigmf": "tar", ".sigmf.gz": "gztar", ".sigmf.xz": "xztar", ".sigmf.zip": "zip"}
    root = meta.parent.parent
    packed = shutil.make_archive(str(root / "packed"), form[suffix], root, "x")
    return (root / packed).replace(root / f"packed{suffix}")


@pytest.mark.parametrize("name", ["x.sigmf-meta", "x.sigmf-data", "x"])
def test_any_name_of_a_recording(record, long_samples, assert_reads, name):
    assert_reads(record(long_samples).with_name(name), long_samples, RATE_HZ)


def test_suffixes_in_capitals(meta, samples, assert_reads):
    for path in list(meta.parent.iterdir()):
        path.rename(path.with_suffix(path.suffix.upper()))
    assert_reads(meta.with_suffix(".SIGMF-META"), samples, RATE_HZ)


def test_base_name_with_a_dot(meta, samples, assert_reads):
    for path in list(meta.parent.iterdir()):
        path.rename(path.with_stem("pa_2.4GHz"))
    assert_reads(meta.with_name("pa_2.4GHz"), samples, RATE_HZ)


@pytest.mark.parametrize("name", ["packed.sigmf", "packed"])
def test_archive_from_the_sigmf_package(tmp_path, meta, samples, assert_reads, name):
    sigmf.sigmffile.fromfile(str(meta)).archive(str(tmp_path / "packed.sigmf"))
    assert_reads(tmp_path / name, samples, RATE_HZ)


@pytest.mark.parametrize("suffix", [".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip"])
def test_archives_whole_and_cut_short(meta, samples, assert_reads, assert_refused, suffix):
    path = pack(meta, suffix)
    assert_reads(path, samples, RATE_HZ)
    whole = path.read_bytes()
    for kept in (100, 600, 1500):
        path.write_bytes(whole[:kept])
        assert_refused(path, "cut short")


def test_archive_of_several_recordings(tmp_path, meta, assert_refused):
    with tarfile.open(tmp_path / "two.sigmf", "w") as tar:
        tar.add(meta.parent, "sent")
        tar.add(meta.parent, "received")
    assert_refused(tmp_path / "two.sigmf", "several recordings")


@pytest.mark.parametrize(
    ("datatype", "dtype", "values"),
    [
        ("cf32_be", ">f4", [-1, 0.5, 0, -0.25]),
        ("cf64_le", "<f8", [-1, 0.5, 0, -0.25]),
        ("ci32_le", "<i4", [-(2**31), 2**30, 0, -(2**29)]),
        ("ci16_le", "<i2", [-32768, 16384, 0, -8192]),
        ("ci16_be", ">i2", [-32768, 16384, 0, -8192]),
        ("cu16_le", "<u2", [0, 49152, 32768, 24576]),
        ("ci8", "i1", [-128, 64, 0, -32]),
        ("cu8", "u1", [0, 192, 128, 96]),
    ],
)
def test_datatypes(record, assert_reads, datatype, dtype, values):
    assert_reads(record(np.array(values, dtype), datatype), [-1 + 0.5j, -0.25j], RATE_HZ)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_metadata_saved_by_an_editor(meta, samples, assert_reads, encoding):
    text = meta.read_text().replace('"global": {', '"global": {"core:author": "Zo\u00eb",')
    meta.write_text(text, encoding, newline="\r\n")
    assert_reads(meta, samples, RATE_HZ)


def test_no_sample_rate(meta, samples, assert_reads):
    edit(meta, {"sample_rate": None})
    assert_reads(meta, samples, None)


@pytest.mark.parametrize("name", ["x.sigmf-meta", "x.bin"])
def test_dataset_with_headers_and_a_trailer(meta, samples, assert_reads, name):
    data = b"head" + samples[:50].tobytes() + b"mid" + samples[50:].tobytes() + b"end!!"
    meta.with_name("x.bin").write_bytes(data)
    captures = [
        {"core:sample_start": 0, "core:header_bytes": 4},
        {"core:sample_start": 50, "core:header_bytes": 3},
    ]
    edit(meta, {"dataset": "x.bin", "trailing_bytes": 5, "sha512": None}, captures=captures)
    assert_reads(meta.with_name(name), samples, RATE_HZ)


@pytest.mark.parametrize("start", [0, 1000])
def test_indices_with_an_offset(meta, samples, assert_reads, start):
    segments = [{"core:sample_start": start, "core:sample_count": len(samples)}]
    edit(meta, {"offset": 1000}, captures=segments, annotations=segments)
    assert_reads(meta, samples, RATE_HZ)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"datatype": None}, "no core:datatype"),
        ({"datatype": "complex64"}, "'complex64' is not a SigMF type"),
        ({"datatype": "rf32_le"}, "no Q"),
        ({"num_channels": 2}, "2 channels"),
        ({"sample_rate": -1}, "core:sample_rate"),
        ({"sample_rate": "fast"}, "core:sample_rate"),
        ({"trailing_bytes": 1.5}, "core:trailing_bytes"),
        ({"dataset": "../x.bin"}, "no folder"),
        ({"metadata_only": True}, "no samples"),
    ],
)
def test_bad_fields(meta, assert_refused, fields, cause):
    edit(meta, fields)
    assert_refused(meta, cause)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"global": {"core:da', "cut short"),
        ('{"global": {},}', "not valid UTF-8 JSON"),
        ("[1, 2]", "not SigMF metadata"),
    ],
)
def test_bad_json(meta, assert_refused, text, cause):
    meta.write_text(text)
    assert_refused(meta, cause)


@pytest.mark.parametrize(("kept", "cause"), [(0, "empty"), (-3, "whole number"), (-8, "sha512")])
def test_data_cut_short(meta, samples, assert_refused, kept, cause):
    meta.with_suffix(".sigmf-data").write_bytes(samples.tobytes()[:kept])
    assert_refused(meta, cause)


def test_annotation_beyond_the_data(meta, assert_refused):
    edit(meta, {}, annotations=[{"core:sample_start": 150, "core:sample_count": 51}])
    assert_refused(meta, "describes 201 samples")


@pytest.mark.parametrize(
    ("given", "lost"), [(".sigmf-meta", ".sigmf-data"), (".sigmf-data", ".sigmf-meta")]
)
def test_missing_half_is_named(meta, given, lost):
    meta.with_suffix(lost).unlink()
    with pytest.raises(FileNotFoundError, match=f"x{lost}"):
        declip.open_capture(meta.with_suffix(given))


def test_flat_memory(record, assert_flat_memory):
    assert_flat_memory(record)


@pytest.mark.parametrize("suffix", [".sigmf", ".sigmf.gz", ".sigmf.zip"])
def test_flat_memory_in_an_archive(record, assert_flat_memory, suffix):
    assert_flat_memory(lambda samples: pack(record(samples), suffix))


@pytest.mark.parametrize(
    ("first", "second", "warning"),
    [
        ({}, {"core:global_index": 4}, None),
        ({"core:global_index": 90}, {"core:global_index": 94}, None),
        ({"core:global_index": 90}, {"core:global_index": "soon"}, None),
        ({}, {"core:global_index": 9}, "a gap of 5 samples"),
        ({"core:global_index": 90}, {"core:global_index": 92}, "an overlap of 2 samples"),
        ({"core:frequency": 1e6}, {"core:frequency": 2e6}, "a change of frequency to 2000000 Hz"),
    ],
)
def test_a_break_between_segments_is_found(first, second, warning, tmp_path):
    segments = [first | {"core:sample_start": 0}, second | {"core:sample_start": 4}]
    metadata = {"global": {"core:datatype": "cf32_le"}, "captures": segments}
    (path := tmp_path / "a.sigmf-meta").write_text(json.dumps(metadata))
    np.ones(8, np.complex64).tofile(tmp_path / "a.sigmf-data")
    expected = [f"{path} declares {warning} at sample 4"] if warning else []
    assert faults.declared(declip.open_capture(path)) == expected
