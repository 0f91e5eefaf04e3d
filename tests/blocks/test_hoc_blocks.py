# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
from gnuradio import declip
from gnuradio.declip import kernel

from support import flow, signals
from support.combining import GRID, QAM, RAPP
from support.links import Trial


def test_a_tag_replaces_the_model_at_its_item(rng, capfd):
    models = [declip.train_lc_hoc(GRID, QAM, RAPP, order, 500) for order in (3, 5)]
    values, channel = signals.noise(rng, (2, 50, 6))
    tags = [flow.tag(21, "model", models[1].as_pmt()), flow.tag(30, "model", pmt.from_long(1))]
    output = flow.run(declip.hoc_receiver_vcvc(models[0]), values, channel, tags=tags)
    old, new = (kernel.hoc_receiver(model).process(values, channel) for model in models)
    np.testing.assert_array_equal(output.items, np.concatenate([old[:21], new[21:]]))
    assert output.tags == []
    assert "ignored a tag" in "".join(capfd.readouterr())


def test_each_frame_trains_on_its_own_preamble(rng):
    preamble = signals.random_symbols(rng, GRID, QAM, 2500)
    frames, expected = [], []
    for _ in range(2):
        sent = np.concatenate([preamble, signals.random_symbols(rng, GRID, QAM, 500)])
        trial = Trial(rng, GRID, 64, RAPP, 40, sent)
        frames.append(trial.received * signals.noise(rng, 6))
        model = declip.train_hoc(frames[-1][:2500], trial.sent[:2500], GRID)
        expected.append(kernel.hoc_receiver(model).process(frames[-1]))
        assert trial.ber(expected[-1]) < trial.cnc_ber() / 2
    block = declip.hoc_preamble_receiver_vcvc(preamble, GRID, frame_len=500)
    assert block.model() is None
    output = flow.run(block, np.concatenate(frames)[:-100]).items
    np.testing.assert_array_equal(output, np.concatenate([each[2500:] for each in expected])[:-100])
    np.testing.assert_array_equal(block.model().scales, model.scales)
