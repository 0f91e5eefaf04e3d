# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from gnuradio import declip

from support.command import declip_command, is_picture, refusal
from support.paths import ROOT

EXAMPLE = (ROOT / "examples/scenarios/uca8-256qam.toml").read_text()


def test_the_example_trains_to_within_the_published_gap(tmp_path):
    """It names the model that is about to be made, which training must not ask for."""
    scenario = EXAMPLE.replace('"uca8-256qam-g1.5-l16"', '"model.json"')
    scenario = scenario.replace("{ start = 16, stop = 25, step = 1 }", "[21.73]")
    (tmp_path / "link.toml").write_text(scenario.replace("errors = 2000", ""))
    done = declip_command("train", tmp_path / "link.toml", "--out", tmp_path / "model.json")
    assert done.returncode == 0, done.stderr
    assert is_picture(tmp_path / "model-loss.png")
    assert declip.load_unfolded(tmp_path / "model.json").scenario["seed"] == 1
    assert declip.sim.simulate(tmp_path / "link.toml").where(receiver="unfolded")["ber"] < 1e-3


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('link = "oam"', "", 'link = "oam"'),
        ("layers = 16", "layers = 0", "layers is 0"),
        ("gamma = 1.5", 'model = "rapp"\nibo_db = 3\nsmoothness = 2', "soft limiter"),
        ("gamma = 1.5", "gamma = 10", "no distortion to train on"),
        ("[sweep]", "[sweep]\ngamma = [1.5, 2]", "sweep nothing but the noise"),
    ],
)
def test_a_scenario_that_cannot_be_trained_is_refused(old, new, cause, tmp_path):
    (tmp_path / "link.toml").write_text(EXAMPLE.replace(old, new))
    assert cause in refusal("train", tmp_path / "link.toml", "--out", tmp_path / "model.json")
    assert not (tmp_path / "model.json").exists()


def quick(**training):
    waveform = {"modes": 8, "oversampling": 2, "constellation": "256qam"}
    recipe = {"layers": 4, "steps": 150, "batch": 512} | training
    return {"link": "oam", "waveform": waveform, "amplifier": {"gamma": 1.5}, "training": recipe}


@pytest.mark.parametrize(
    ("training", "cause"),
    [
        ({"learning_rate": 1}, "did not converge"),
        ({"learning_rate": 1e-7}, "did not converge"),
        ({"steps": 1}, "did not converge"),
        ({"esn0_range_db": [0, 5]}, "cannot train a model"),
    ],
)
def test_a_training_that_fails_raises(training, cause):
    with pytest.raises(declip.JobFailedError, match=cause):
        declip.sim.train(quick(**training))


@pytest.mark.parametrize("training", [{}, {"layers": 1}, {"esn0_range_db": [100, 100]}])
def test_a_short_sound_training_passes(training):
    assert declip.sim.train(quick(steps=300, **training)).warnings == ()


def test_a_training_that_diverges_leaves_the_old_model(tmp_path):
    recipe = "layers = 4\nsteps = 50\nbatch = 512\nlearning_rate = 1"
    (tmp_path / "link.toml").write_text(EXAMPLE.replace("layers = 16", recipe))
    (tmp_path / "model.json").write_text("old")
    done = declip_command("train", tmp_path / "link.toml", "--out", tmp_path / "model.json")
    assert (done.returncode, done.stdout) == (1, "")
    assert "did not converge" in done.stderr.splitlines()[-1]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["link.toml", "model.json"]
    assert (tmp_path / "model.json").read_text() == "old"
