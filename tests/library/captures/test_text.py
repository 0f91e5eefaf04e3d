# SPDX-License-Identifier: GPL-3.0-or-later
"""CSV and other text tables."""

import csv

import numpy as np
import pytest
from gnuradio import declip

DIALECTS = [(",", "."), (";", "."), (";", ","), ("\t", "."), ("\t", ","), (" ", "."), (",", ",")]
# A header, and the cells of the row for index k and sample i + jq.
COLUMNS = [
    (["I", "Q"], "{i} {q}"),
    (None, "{i} {q}"),
    (["q", "i"], "{q} {i}"),
    (["Imag", "Real"], "{q} {i}"),
    (["Quadrature (V)", "In-phase (V)"], "{q} {i}"),
    (["rx_im", "rx_re"], "{q} {i}"),
    (["ch1", "ch2"], "{i} {q}"),
    (["Time [s]", "I", "Q"], "{k}e-9 {i} {q}"),
    (["time", "a", "b"], "{k}e-9 {i} {q}"),
    (["i", "re", "im"], "{k} {i} {q}"),
    (["I", "Q", "magnitude", "label"], "{i} {q} 1 ok"),
    (None, "{k} {i} {q}"),
    (None, "2024-01-02T03:04:05.{k} {i} {q}"),
    (["iq"], "{i}{q:+}i"),
    (None, "({i}{q:+}j)"),
    (["n", "x"], "{k} {i}{q:+}j"),
]


@pytest.fixture
def save(tmp_path):
    def write(text, encoding="utf-8", newline="\n"):
        (tmp_path / "x.csv").write_text(text, encoding, newline=newline)
        return tmp_path / "x.csv"

    return write


def lines(samples, form="{i},{q}\n"):
    return [form.format(k=k, i=x.real, q=x.imag) for k, x in enumerate(samples.tolist())]


def table(samples, form="{i},{q}\n"):
    return "".join(lines(samples, form))


@pytest.mark.parametrize(("delimiter", "mark"), DIALECTS)
@pytest.mark.parametrize(("header", "form"), COLUMNS)
def test_columns_in_each_dialect(tmp_path, samples, assert_reads, header, form, delimiter, mark):
    rows = [line.replace(".", mark).split() for line in lines(samples[:20], form)]
    for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_ALL):
        with (tmp_path / "x.csv").open("w", newline="") as stream:
            writer = csv.writer(stream, delimiter=delimiter, quoting=quoting)
            writer.writerows([header, *rows] if header else rows)
        assert_reads(tmp_path / "x.csv", samples[:20])


@pytest.mark.parametrize(
    "header",
    [
        "Qout,Iout",
        "RXQ,RXI",
        "QData,IData",
        "imagpart,realpart",
        "yim,yre",
        "Q1,I1",
        "# columns: Q I",
        "Q,I\nV,-",
    ],
)
def test_other_headers_with_q_first(save, samples, assert_reads, header):
    assert_reads(save(f"{header}\n" + table(samples[:20], "{q},{i}\n")), samples[:20])


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_endings(save, samples, assert_reads, encoding, newline):
    text = "Q (\u00b5V),I (\u00b5V)\n" + table(samples[:20], "{q},{i}\n")
    assert_reads(save(text, encoding, newline), samples[:20])


@pytest.mark.parametrize("header", ["", "I,Q\n"])
@pytest.mark.parametrize(
    "title",
    [
        "Amplifier output\n",
        "Amplifier output,\n,\n",
        "I and Q of run 3, 2024-01-02\n\n",
        "[2024-01-02] bench 3\n",
        "SampleRate,800e6\nPoints,200\n",
        "# 1,2\n% note\n// note\n",
        "# Taken at full power, no time to warm up\n",
        "sep=,\n",
    ],
)
def test_lines_above_the_table(save, samples, assert_reads, title, header):
    assert_reads(save(title + header + table(samples)), samples)


@pytest.mark.parametrize(
    "text",
    [
        "I,Q\n0.5,-1\n2,0.25",
        "I,Q\n\n0.5,-1\n,\n  \n# pause\n2,0.25\n\n\n",
        "I,Q,\n0.5,-1,\n2,0.25,\n",
        " I , Q \n +.5 , -1. \n 2E0 , 25e-2 \n",
        "I,Q\nV,V\n0.5,-1\n2,0.25\n",
        "I,Q\n0.5,\u22121\n2,0.25 # peak\n",
        "# Sample capture\n0.5 -1\n2 0.25\n",
        "I|Q\n0.5|-1\n2|0.25\n",
        "   I      Q\n 0.5     -1\n   2   0.25\n",
        ",I,Q\n0,0.5,-1\n1,2,0.25\n",
        ",0,1\n0,0.5,-1\n1,2,0.25\n",
        '"I" "Q"\n"1" 0.5 -1\n"2" 2 0.25\n',
        "0.5 - 1i\n2 + 0.25i\n",
    ],
)
def test_small_tables(save, assert_reads, text):
    assert_reads(save(text), [0.5 - 1j, 2 + 0.25j])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("I,Q\n0.5,-1\n", [0.5 - 1j]),
        ("12,-7\n0,300\n", [12 - 7j, 300j]),
        ("I,Q\nnan,1\n2,-Inf\n", [complex(np.nan, 1), complex(2, -np.inf)]),
        ("5\n1+2i\n3\n-4i\n", [5, 1 + 2j, 3, complex(0, -4)]),
    ],
)
def test_special_values(save, assert_reads, text, expected):
    assert_reads(save(text), expected)


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
def test_savetxt(tmp_path, samples, assert_reads, delimiter):
    path = tmp_path / "x.txt"
    np.savetxt(path, np.c_[samples.imag, samples.real], delimiter=delimiter, header="Q I")
    assert_reads(path, samples)
    np.savetxt(path, samples, delimiter=delimiter)
    assert_reads(path, samples)


def test_long_table_with_an_irregular_block(save, long_samples, assert_reads):
    rows = lines(long_samples[:20000])
    rows.insert(9000, ",\n")
    assert_reads(save("".join(rows)), long_samples[:20000])


def test_decimal_commas_after_a_long_silence(save, assert_reads):
    assert_reads(save("0;0\n" * 1500 + "0,5;-0,25\n"), [0] * 1500 + [0.5 - 0.25j])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("\n \n# nothing\n", "no samples"),
        ("I,Q\n", "no samples"),
        ("Dear all,\nthe capture is attached.\n", "no samples"),
        ('{"i": [1, 2], "q": [3, 4]}', "JSON"),
        ("[[0.5, 1],\n[2, 3]]", "JSON"),
        ("<html>1,2</html>", "markup"),
        ("0.5\n0.25\n", "no Q"),
        ("-0,5\n0,25\n", "decimal comma"),
        ("time,I\n0,0.5\n1,0.25\n", "do not hold both I and Q"),
        ("mag,phase\n1,0.5\n2,0.25\n", "do not hold both I and Q"),
        ("# mag,phase\n1,0.5\n2,0.25\n", "do not hold both I and Q"),
        ("# t (s) I (V)\n1 0.5\n2 0.25\n", "do not hold both I and Q"),
        ("r,theta\n1,0.5\n2,0.25\n", "do not hold both I and Q"),
        ("I,Q,Iout,Qout\n1,2,3,4\n", "several signals (I, Q, Iout, Qout)"),
        ("I,Q\n-,-\n1,2\n", "line 2: '-' is not a number"),
        ("".join(f"{k},0.5\n" for k in range(20)), "like a time or an index"),
        ("0.3,0.1,0.2\n0.1,0.5,0.7\n", "ambiguous"),
        ("I_in,Q_in,I_out,Q_out\n1,2,3,4\n", "several signals"),
        ("1+2i,3+4i\n", "2 complex values"),
        ("0,1\n0.5,0.25\n0.1,0.2\n", "column numbers"),
        ("I;Q\n1.234;567\n12;-2.345\n", "thousands"),
        ("I;Q\n0,5;0,25\n0,1;0,2\n1.234;0,5\n", "line 4: '1.234' does not use the decimal mark"),
        ("I,Q\n0.5,0.25\n0.1,", "cut short"),
        ("I,Q\n0.5,0.25\n0.1,2e-", "cut short"),
        ('I,Q\n"0.5","0.25"\n"0.1","0.2', "cut short"),
        ("0.5+1i\n0.25+2i\n0.12", "cut short"),
        ("I,Q\n1e300,0.5\n", "range of complex64"),
        pytest.param("0.5," * 5000, "one sample a line", id="one long line"),
    ],
)
def test_bad_tables(save, assert_refused, text, cause):
    assert_refused(save(text), cause)


@pytest.mark.parametrize(
    ("header", "index"), [("I,Q\n", 0), ("", 0), ("", 50), ("I,Q\n", 3999)], ids=repr
)
@pytest.mark.parametrize("row", ["0.5,", ",0.5", "0.5,oops", "#N/A,#N/A", "0.1,0.2,0.3"])
def test_bad_row_is_reported_wherever_it_is(save, long_samples, assert_refused, row, header, index):
    rows = lines(long_samples[: index + 20])
    rows[index] = row + "\n"
    assert_refused(save(header + "".join(rows)), f"line {index + 1 + bool(header)}:")


def test_samples_before_a_late_fault_can_be_read(save, long_samples):
    capture = declip.open_capture(save(table(long_samples[:8000]) + "oops,1\n"))
    np.testing.assert_array_equal(capture.read(100), long_samples[:100])


def test_flat_memory(save, assert_flat_memory):
    assert_flat_memory(lambda samples: save(table(samples)), count=20_000)


@pytest.mark.parametrize(
    ("header", "form"),
    [("Q channel I channel", "{q} {i}\n"), ("Run Channel Q Channel I", "7 {q} {i}\n")],
)
def test_names_of_several_words_between_spaces(save, samples, assert_reads, header, form):
    assert_reads(save(f"{header}\n" + table(samples[:20], form)), samples[:20])
