# SPDX-License-Identifier: GPL-3.0-or-later
"""Every public name has help that explains each argument, and every example in that help runs."""

import dataclasses
import doctest
import functools
import inspect
import pydoc
import re
from typing import NamedTuple

import numpy as np
import pytest
from gnuradio import declip

# The names that a new user meets first.
NEED_AN_EXAMPLE = """
    carrier_grid qam soft_limiter rapp table_amplifier memory_polynomial nr_ldpc
    amplifier_cc clip_filter_vcvc cnc_receiver_vcvc ep_receiver_vcvc mcnc_receiver_vcvc
    coded_receiver_vcb unfolded_cnc_vcvc papr_meter_cf
    kernel.clip_filter kernel.cnc_receiver kernel.ep_receiver kernel.mcnc_receiver
    kernel.hoc_receiver kernel.unfolded_cnc kernel.oam_im_detector kernel.ofdm_modulator
    kernel.burst_modulator
    fit_amplifier recover read_capture train_hoc oam_im_scheme burst_link
    meters.evm_db sim.simulate theory.sdr_db
""".split()  # noqa: SIM905


def is_ours(kind):
    return kind.__module__.startswith(("gnuradio.declip", __name__))


def public_names(name, value):
    """Yield each module, class, function, method and property from `value` down, with its name."""
    if inspect.ismodule(value):
        yield name, value
        for key in getattr(value, "__all__", [key for key in vars(value) if key[0] != "_"]):
            yield from public_names(f"{name}.{key}", getattr(value, key))
    elif inspect.isclass(value):
        yield name, value
        keys = {key for base in value.__mro__ if is_ours(base) for key in vars(base)}
        for key in sorted(keys - set(fields_of(value))):
            member = getattr(value, key) if key[0] != "_" or key == "__call__" else None
            if callable(member) or isinstance(member, property | functools.cached_property):
                yield f"{name}.{key}", member
    elif callable(value):
        yield name, value


def fields_of(kind):
    if dataclasses.is_dataclass(kind):
        return [field.name for field in dataclasses.fields(kind) if field.name[0] != "_"]
    return list(getattr(kind, "_fields", []))


def arguments_of(value):
    if inspect.isclass(value) and not inspect.isfunction(value.__init__):
        return fields_of(value)
    if not callable(value):
        return []
    names = (getattr(value, "documented", None) or inspect.signature(value)).parameters
    fields = fields_of(value) if inspect.isclass(value) else []
    return list(dict.fromkeys([*(n for n in names if n != "self" and n[0] != "_"), *fields]))


def help_of(value):
    """A class's own docstring and its constructor's; a base class describes something else."""
    if not inspect.isclass(value):
        return inspect.getdoc(value) or ""
    texts = [vars(value).get("__doc__"), getattr(vars(value).get("__init__"), "__doc__", None)]
    return "\n\n".join(
        inspect.cleandoc(text or "") for text in texts[: 1 + ("__init__" in vars(value))]
    )


def explained_in(text):
    """The names that have an entry, with some words, under "Args:" or "Attributes:"."""
    sections = re.findall(r"^(?:Args|Attributes):\n((?:    .*\n?)+)", text, re.M)
    entries = re.findall(r"^    (\*{0,2}\w+(?:, \w+)*):\s+\S+\s+\S", "\n".join(sections), re.M)
    return {name.lstrip("*") for entry in entries for name in entry.split(", ")}


def faults_of(value):
    text = help_of(value)
    summary = text.partition("\n\n")[0]
    # pybind11, dataclasses and NamedTuple put a signature where there is no docstring.
    is_signature = re.match(r"\w+\(.*\)( -> .*)?$", summary.partition("\n")[0])
    is_described = (
        len(summary.split()) >= 3 and not is_signature and not summary.startswith("Args:")
    )
    faults = [] if is_described else ["no description"]
    explained = explained_in(text)
    return faults + [
        f"{name} is not explained" for name in arguments_of(value) if name not in explained
    ]


def run_examples(name, text):
    """Return doctest's report on the examples that failed."""
    test = doctest.DocTestParser().get_doctest(text, {"declip": declip, "np": np}, name, None, 0)
    report = []
    doctest.DocTestRunner(verbose=False).run(test, out=report.append)
    return "".join(report)


NAMES = {
    name.removeprefix("declip."): value
    for root, module in {"declip": declip, "sim": declip.sim, "theory": declip.theory}.items()
    for name, value in public_names(root, module)
}
# An inherited method has the same text under several names, and its example runs once.
EXAMPLES = {text: name for name, value in NAMES.items() if ">>>" in (text := help_of(value))}


def test_every_public_name_is_described_with_each_of_its_arguments():
    assert {"rapp.__call__", "rapp.gain", "kernel.cnc_receiver.trace", "sim.Results"} <= set(NAMES)
    faults = [f"{name}: {fault}" for name, value in NAMES.items() for fault in faults_of(value)]
    assert not faults, "\n".join(faults)


def test_the_main_names_have_an_example():
    assert [name for name in NEED_AN_EXAMPLE if ">>>" not in help_of(NAMES[name])] == []


@pytest.mark.parametrize("text", EXAMPLES, ids=EXAMPLES.values())
def test_an_example_gives_what_it_shows(text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    report = run_examples(EXAMPLES[text], text)
    assert not report, report


def test_help_shows_a_compiled_class_as_it_would_a_python_one():
    page = pydoc.render_doc(declip.kernel.cnc_receiver, renderer=pydoc.plaintext)
    assert "process(self, received, channel=None, first_symbol=0)" in page
    assert "gnuradio.declip._native" not in page
    assert str(inspect.signature(declip.clip_filter_vcvc)) == (
        "(grid, amplifier, rounds=1, *, weights=None, model_fft_len=None, final_amplifier=None)"
    )


def test_the_checks_find_what_is_missing_or_wrong():
    class Base:
        """Scales a signal by a gain."""

        @property
        def gain_db(self): ...

        def scale(self, samples, gain, *, offset=0):
            """Multiply the samples by the gain, and add the offset.

            Args:
                samples: Complex baseband samples.
                gain:

            Returns:
                offset: The same number again.
            """

    class Derived(Base):
        def __init__(self, length): ...

    class Pair(NamedTuple):
        first: int

    assert {name: faults_of(value) for name, value in public_names("Derived", Derived)} == {
        "Derived": ["no description", "length is not explained"],
        "Derived.gain_db": ["no description"],
        "Derived.scale": ["gain is not explained", "offset is not explained"],
    }
    assert faults_of(Pair) == ["no description", "first is not explained"]
    assert "no description" in faults_of(declip._native.burst_source.set_peak)
    assert "Expected:\n    5" in run_examples("wrong", ">>> declip.qam(4).arity()\n5")
