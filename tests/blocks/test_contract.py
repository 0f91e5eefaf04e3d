# SPDX-License-Identifier: GPL-3.0-or-later
"""What every block promises. A block joins by being listed in support/catalogue.py."""

import gc
import re

import numpy as np
import pmt
import pytest
import yaml
from gnuradio import declip, gr

from support import flow
from support.allocations import counts_of
from support.catalogue import BLOCKS, NATIVE_BLOCKS, PACKET_BLOCKS
from support.paths import ROOT

every_block = pytest.mark.parametrize("entry", BLOCKS, ids=lambda entry: entry.name)

# A block that learns has tests of its own for what an earlier symbol may do to later ones.
every_memoryless_block = pytest.mark.parametrize(
    "entry", [entry for entry in BLOCKS if not entry.learns], ids=lambda entry: entry.name
)


def has_setter(entry, name):
    return hasattr(getattr(declip, entry.name), "set_" + name)


def every(table, where=lambda entry, name: True):
    cases = [(entry, *item) for entry in BLOCKS for item in getattr(entry, table).items()]
    cases = [case for case in cases if where(*case[:2])]
    ids = [f"{entry.name}-{name}" for entry, name, _ in cases]
    return pytest.mark.parametrize(("entry", "name", "value"), cases, ids=ids)


def output(entry, items, block=None, **options):
    return run(entry, items, block, **options).items


def run(entry, items, block=None, **options):
    inputs = items, *entry.references(items)
    return flow.run(block or entry.make(), *inputs, dtype=entry.output.dtype, **options)


def run_with_pause(entry, block, items, pause, **change):
    others = entry.references(items)
    return flow.run_with_pause(
        block, items, pause, dtype=entry.output.dtype, others=others, **change
    )


def test_every_block_is_listed():
    classes = [value for value in vars(declip).values() if isinstance(value, type)]
    blocks = {kind.__name__ for kind in classes if hasattr(kind, "to_basic_block")}
    blocks |= {kind.__name__ for kind in classes if issubclass(kind, gr.hier_block2)}
    # These need a device, so tests/library/radios/ tests them on the virtual radio.
    device_blocks = {"soapy_sink", "soapy_source"}
    assert blocks == {entry.name for entry in BLOCKS} | set(PACKET_BLOCKS) | device_blocks


@every("refused")
def test_a_bad_parameter_is_refused_with_its_name_value_and_range(entry, name, value):
    quoted = str(len(value) if isinstance(value, list) else value)
    message = rf"{name}\b.*{re.escape(quoted)}.*must"
    with pytest.raises(ValueError, match=message):
        entry.make(**{name: value})


@every("refused", where=has_setter)
def test_a_refused_setting_leaves_the_old_one(entry, name, value, rng):
    items = entry.input.random(rng, 5)

    def after_refusal():
        block = entry.make()
        with pytest.raises(ValueError, match=rf"{name}\b.*must"):
            getattr(block, "set_" + name)(value)
        return block

    np.testing.assert_array_equal(output(entry, items, after_refusal()), output(entry, items))

    # A setter builds a kernel from the stored settings, so a refused value that was stored all the
    # same would come to light at the next change of another setting.
    block = after_refusal()
    other = next((key for key in entry.changes if key != name), name)
    getattr(block, "set_" + other)(entry.changes[other])
    changed = entry.make(**{other: entry.changes[other]})
    np.testing.assert_array_equal(output(entry, items, block), output(entry, items, changed))


@every_block
@pytest.mark.parametrize("symbols", [1, 701])
def test_the_output_is_whole_however_the_stream_is_split(entry, symbols, rng):
    items = entry.input.random(rng, symbols)
    expected = output(entry, items)
    assert len(expected) == symbols * entry.output.items
    # A block that gave only NaN or only zeros would pass every comparison with itself.
    assert np.isfinite(expected).all()
    assert expected.any()
    for max_items in (1, 7, 1000):
        np.testing.assert_array_equal(output(entry, items, max_items=max_items), expected)


@every_block
@pytest.mark.parametrize("max_items", [3, 100_000])
def test_tags_go_to_the_matching_item(entry, max_items, rng):
    each_in, each_out = entry.input.items, entry.output.items
    offsets = sorted({0, each_in - 1, 3 * each_in, 5 * each_in + each_in // 2, 900 * each_in - 1})
    tags = [flow.tag(offset, f"tag {k}") for k, offset in enumerate(offsets)]
    result = run(entry, entry.input.random(rng, 900), tags=tags, max_items=max_items)
    if each_in != each_out:
        offsets = [offset // each_in * each_out for offset in offsets]
    passed = [(offset, key) for offset, key in result.tags if key != entry.own_tag]
    assert passed == [(offset, f"tag {k}") for k, offset in enumerate(offsets)]


@every("changes", where=lambda entry, name: not entry.learns)
@pytest.mark.parametrize("way", ["setter", "dictionary", "pair"])
def test_a_parameter_changes_while_running(entry, name, value, way, rng):
    items, block = entry.input.random(rng, 10), entry.make()
    pause = 4 * entry.input.items, 4 * entry.output.items
    old, new = output(entry, items), output(entry, items, entry.make(**{name: value}))
    assert not np.array_equal(old[pause[1] :], new[pause[1] :])

    change = {
        "setter": {"action": lambda: getattr(block, "set_" + name)(value)},
        "dictionary": {"message": flow.command(name, value)},
        "pair": {"message": pmt.car(flow.command(name, value))},
    }[way]
    result = run_with_pause(entry, block, items, pause, **change)
    np.testing.assert_array_equal(result.items, np.concatenate([old[: pause[1]], new[pause[1] :]]))


@every_block
@pytest.mark.parametrize("kind", ["no dictionary", "unknown key", "wrong value"])
def test_a_bad_command_is_logged_and_changes_nothing(entry, kind, rng, capfd):
    message = {
        "no dictionary": pmt.from_long(3),
        "unknown key": flow.command("colour", 1),
        "wrong value": flow.command(next(iter(entry.changes)), "text"),
    }[kind]
    items, pause = entry.input.random(rng, 4), (entry.input.items, entry.output.items)
    block = entry.make()
    result = run_with_pause(entry, block, items, pause, message=message)
    np.testing.assert_array_equal(result.items, output(entry, items))
    assert re.search("ignored.*must", "".join(capfd.readouterr()))


@every_memoryless_block
@pytest.mark.parametrize("value", [np.nan, np.inf, -3e38, 0, 1e-42])
@pytest.mark.parametrize("extent", ["one value", "whole symbol"])
def test_an_odd_value_affects_only_its_symbol(entry, value, extent, rng):
    items = entry.input.random(rng, 40)
    clean = output(entry, items).reshape(40, -1)
    spoiled = items.reshape(40, -1)
    odd = 255 if entry.input.dtype is np.uint8 else complex(value, value)
    spoiled[17, -1 if extent == "one value" else slice(None)] = odd
    result = output(entry, items).reshape(40, -1)
    np.testing.assert_array_equal(np.delete(result, 17, 0), np.delete(clean, 17, 0))
    if abs(value) < 1:
        assert np.isfinite(result[17]).all()


@pytest.mark.parametrize("entry", [*BLOCKS, *PACKET_BLOCKS.values()], ids=lambda entry: entry.name)
def test_a_block_that_is_dropped_is_freed(entry):
    """The runtime's registry knows a block's alias for as long as the block lives."""
    block = entry.make()
    block.to_basic_block().set_block_alias(alias := f"dropped {entry.name}")
    successor = entry.make()
    with pytest.raises(RuntimeError, match="already exists"):
        successor.to_basic_block().set_block_alias(alias)
    del block
    gc.collect()
    successor.to_basic_block().set_block_alias(alias)


@pytest.fixture(scope="module")
def allocations(allocation_spy):
    counts = counts_of("count_allocations", allocation_spy)
    assert counts["a command"] > 0
    return counts


@pytest.mark.parametrize("entry", NATIVE_BLOCKS, ids=lambda entry: entry.name)
def test_work_allocates_nothing(entry, allocations):
    assert allocations[entry.name] == 0


@pytest.mark.parametrize("entry", [*BLOCKS, *PACKET_BLOCKS.values()], ids=lambda entry: entry.name)
def test_there_is_a_grc_file_and_an_example(entry):
    description = yaml.safe_load((ROOT / f"grc/declip_{entry.name}.block.yml").read_text())
    assert len(description["documentation"]) > 80
    assert description["asserts"]
    assert {port.get("id") for port in description["inputs"]} >= {"cmd"}
    setters = {call.partition("(")[0] for call in description["templates"]["callbacks"]}
    assert setters >= {"set_" + name for name in entry.changes}
    block = entry.make()
    assert all(hasattr(block, setter) for setter in setters)

    examples = [yaml.safe_load(path.read_text()) for path in ROOT.glob("examples/*.grc")]
    assert description["id"] in {used["id"] for graph in examples for used in graph["blocks"]}
