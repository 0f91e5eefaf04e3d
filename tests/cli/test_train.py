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
        ("[sweep]", "[sweep]\ngamma = [1.5, 2]", "sweep nothing but the noise"),
    ],
)
def test_a_scenario_that_cannot_be_trained_is_refused(old, new, cause, tmp_path):
    (tmp_path / "link.toml").write_text(EXAMPLE.replace(old, new))
    assert cause in refusal("train", tmp_path / "link.toml", "--out", tmp_path / "model.json")
    assert not (tmp_path / "model.json").exists()
