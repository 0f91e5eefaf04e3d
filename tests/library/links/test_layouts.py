# SPDX-License-Identifier: GPL-3.0-or-later
"""Frame layouts, their helpers and their files."""

import json
import pickle
import runpy

import numpy as np
import pytest
import yaml
from gnuradio import blocks, declip, gr

from support import frames
from support.paths import ROOT

GRID, QAM = declip.carrier_grid(16, range(-4, 4), [-4], [[1], [-1], [1j]]), declip.qam(16)
STORED = ROOT / "tests/formats/layout-1"


def assert_same(first, second):
    assert (first.grid.fft_len, first.grid.carriers) == (second.grid.fft_len, second.grid.carriers)
    for name in ("kinds", "known", "bits"):
        np.testing.assert_array_equal(getattr(first, name), getattr(second, name))
    assert list(map(list, first.constellations)) == list(map(list, second.constellations))


def test_a_comb_has_the_grid_s_pilots_and_its_empty_carriers():
    layout = declip.comb_layout(GRID, QAM, [0, 15])
    assert layout.kinds.tolist() == [[-1, 0, 0, -1, -1, 0, 0, 0]] * 3
    assert layout.known[:, 0].tolist() == [1, -1, 1j]
    assert (layout.bits, layout.mean_power) == ([20] * 3, pytest.approx(6 / 8))


def test_scattered_pilots_move_and_the_frame_lasts_until_all_repeats():
    layout = declip.scattered_layout(GRID, QAM, 4, 2, np.arange(8) + 1, first=1, symbol_spacing=2)
    places = [np.flatnonzero(row).tolist() for row in layout.known]
    assert places == [[0, 1, 5], [0], [0, 3, 7], [0]] * 3
    assert layout.known[6].tolist() == [1, 0, 0, 4, 0, 0, 0, 8]


def test_the_example_s_dvbt_layout_is_what_gr_dtv_sends(rng, tmp_path):
    dtv = pytest.importorskip("gnuradio.dtv")
    example = yaml.safe_load((ROOT / "examples/dvbt.grc").read_text())
    (module,) = (each for each in example["blocks"] if each["name"] == "dvbt_frame")
    (tmp_path / "frame.py").write_text(module["parameters"]["source_code"])
    layout = runpy.run_path(tmp_path / "frame.py")["layout"]()

    cells = rng.choice(declip.qam(64).points(), (4, 1512))
    mode = dtv.MOD_64QAM, dtv.NH, dtv.C2_3, dtv.C2_3, dtv.GI_1_32, dtv.T2k, 1, 0
    graph, sink = gr.top_block(), blocks.vector_sink_c(2048)
    framer = dtv.dvbt_reference_signals(8, 1512, 2048, *mode)
    graph.connect(blocks.vector_source_c(cells.ravel(), False, 1512), framer, sink)
    graph.run()
    sent = np.fft.fftshift(np.fft.fft(np.reshape(sink.data(), (4, 2048))), axes=1)
    sent *= cells[0, 0] / sent[layout.kinds == 0][0]
    np.testing.assert_allclose(sent[layout.kinds == 0], cells.ravel(), atol=1e-4)
    np.testing.assert_allclose(sent[layout.kinds < 0], layout.known[layout.kinds < 0], atol=1e-4)
    np.testing.assert_allclose(sent[layout.kinds == 1] ** 2, 1, atol=1e-4)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"kinds": [[0] * 7]}, r"kinds has the shape \(1, 7\)"),
        ({"kinds": [[0] * 7 + [1]]}, r"kinds\[0, 7\] is 1; it must be -1 or"),
        ({"kinds": [[0.5] * 8]}, "kinds holds 0.5"),
        ({"kinds": [[-1] * 8]}, "at least one element must hold data"),
        ({"known": np.ones((2, 8))}, r"known has the shape \(2, 8\)"),
        ({"kinds": [[0] + [-1] * 7], "known": [[np.nan] * 8]}, r"known\[0, 1\] is .*nan"),
        ({"constellations": []}, "the number of constellations is 0"),
        ({"constellations": [[1, -1, 1j]]}, r"constellations\[0\] has 3 points"),
        ({"constellations": [[1, 1]]}, "has a point twice"),
        ({"constellations": ["qpsk"]}, r"constellations\[0\] must be a constellation"),
    ],
)
def test_a_bad_layout_is_refused(change, message):
    with pytest.raises((ValueError, TypeError), match=message):
        declip.frame_layout(**{"grid": GRID, "constellations": [QAM], "kinds": [[0] * 8]} | change)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"spacing": 0}, "spacing is 0"),
        ({"pilot_values": [1, 2]}, r"pilot_values has the shape \(2,\)"),
        ({"empty_carriers": [5]}, "empty_carriers holds 5"),
        ({"empty_carriers": [-4]}, "no pilot"),
    ],
)
def test_a_bad_pattern_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        declip.scattered_layout(GRID, QAM, **{"spacing": 4, "shift": 1} | change)


def test_a_layout_survives_a_file_and_pickling(tmp_path):
    layout = frames.layout(52, 64)
    declip.save_layout(layout, tmp_path / "frame.json")
    assert_same(declip.load_layout(tmp_path / "frame.json"), layout)
    assert_same(pickle.loads(pickle.dumps(layout)), layout)


@pytest.mark.parametrize("name", ["saved.json", "by-hand.json"])
def test_files_of_version_1_open(name):
    kinds = [[-1, 1, 1, -1, 1, -1], [0, 0, 0, -1, 0, 0], [0] * 6]
    known = np.zeros((3, 6), complex)
    known[0, [0, 5]] = 1.5, -1.5j
    grid = declip.carrier_grid(16, range(-3, 3))
    expected = declip.frame_layout(grid, [declip.qam(16), [-2, 2]], kinds, known)
    assert_same(declip.load_layout(STORED / name), expected)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "newer gr-declip"),
        ({"symbols": []}, "symbols is"),
        ({"symbols": [{"kinds": [0] * 5}]}, r"symbols\[0\].kinds is .* 6 values"),
        ({"symbols": [{"kinds": [-1] + [0] * 5}]}, r"'symbols\[0\].known' is missing"),
        ({"symbols": [{"kinds": [2] * 6}]}, r"kinds\[0\] is 2"),
        ({"constellations": ["63qam"]}, r"constellations\[0\] is '63qam'"),
        ({"carrier": 6}, "the nearest is 'carriers'"),
    ],
)
def test_a_bad_file_is_refused_with_its_path_and_the_place(change, message, tmp_path):
    path = tmp_path / "frame.json"
    path.write_text(json.dumps(json.loads((STORED / "by-hand.json").read_text()) | change))
    with pytest.raises(ValueError, match=f"frame.json: .*{message}"):
        declip.load_layout(path)
