# SPDX-License-Identifier: GPL-3.0-or-later
"""The user's own choice of columns, which settles what a file leaves open."""

import numpy as np
import pytest
import scipy.io
from gnuradio import declip

BOTH = "Iin;Qin;Iout (V);Qout (V)\n1;2;0,5;4\n5;6;7;-8\n"
RAMP = "".join(f"{k},0.5\n" for k in range(2, 22))


@pytest.mark.parametrize(
    ("text", "columns", "expected"),
    [
        (BOTH, "Iin,Qin", [1 + 2j, 5 + 6j]),
        (BOTH, ("iout(v)", "QOUT (V)"), [0.5 + 4j, 7 - 8j]),
        (BOTH, "4, 3", [4 + 0.5j, -8 + 7j]),
        ("# a b c\n3 1 2\n1 5 7\n", "c,a", [2 + 3j, 7 + 1j]),
        ("0.3,0.1,0.2\n0.1,0.5,0.7\n", (1, 3), [0.3 + 0.2j, 0.1 + 0.7j]),
        ("tx,rx\n1+2i,3-4i\n5+6i,7+8i\n", "rx", [3 - 4j, 7 + 8j]),
        ("1+2i,3-4i\n5+6i,7+8i\n", 1, [1 + 2j, 5 + 6j]),
        ("ok,1,2\nok,3,4\n", [2, 3], [1 + 2j, 3 + 4j]),
        (RAMP, "1,2", np.arange(2, 22) + 0.5j),
        ("1,05\n2,25\n", "1,2", [1 + 5j, 2 + 25j]),
        ("mag,phase\n1,2\n3,4\n", "mag,phase", [1 + 2j, 3 + 4j]),
    ],
)
def test_the_message_names_the_option_that_settles_it(
    tmp_path, assert_refused, text, columns, expected
):
    (path := tmp_path / "x.csv").write_text(text)
    assert_refused(path, "with the option columns")
    np.testing.assert_array_equal(declip.read_capture(path, columns), np.complex64(expected))


@pytest.mark.parametrize(
    ("text", "columns", "cause"),
    [
        (BOTH, "I,Q", "no header names 'I' and 'Q' .line 1 has Iin, Qin"),
        (BOTH, "1,5", "no number in column 5"),
        (BOTH, "Iin", "column 'Iin' is real"),
        ("1+2i,3-4i\n", "1,2", "column 1 is complex"),
        ("V,V,x\n1,2,3\n", "V,x", "2 columns named 'V'"),
        ("1,2,3\n4,5,6\n7,,9\n", "1,2", "line 3: a value is missing"),
        *((BOTH, bad, "columns is") for bad in ("0,1", "1,1", "1,2,3", "", [], (1, "Qin"))),
    ],
)
def test_a_choice_that_does_not_fit(tmp_path, text, columns, cause):
    (path := tmp_path / "x.csv").write_text(text)
    with pytest.raises(ValueError, match=cause):
        declip.read_capture(path, columns)


def test_variables_of_a_mat_file(tmp_path, samples, assert_refused):
    variables = {"tx": samples, "rx": 2 * samples, "a": samples.imag, "b": samples.real}
    scipy.io.savemat(path := tmp_path / "x.mat", variables, do_compression=True)
    assert_refused(path, "with the option columns")
    np.testing.assert_array_equal(declip.read_capture(path, "rx"), 2 * samples)
    np.testing.assert_array_equal(declip.read_capture(path, "b,a"), samples)
    for columns, cause in (("a", "no Q"), ("c", "no variable 'c'"), ("a,rx", "it has: a, b")):
        with pytest.raises(ValueError, match=cause):
            declip.read_capture(path, columns)


def test_other_formats_have_none(tmp_path, samples):
    samples.tofile(tmp_path / "x.cf32")
    with pytest.raises(ValueError, match="no columns to choose"):
        declip.read_capture(tmp_path / "x.cf32", "1,2")
