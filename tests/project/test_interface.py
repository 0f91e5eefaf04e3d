# SPDX-License-Identifier: GPL-3.0-or-later
import json

import pytest

from support import interface


def test_nothing_public_is_lost_and_all_that_is_new_is_listed():
    stored, now = json.loads(interface.STORED.read_text()), interface.current()
    assert [n for n in stored if n not in now or interface.breaks(stored[n], now[n])] == []
    assert now == stored, "in tests/, run: ../run python -m support.interface"


@pytest.mark.parametrize(
    ("new", "is_a_break"),
    [
        ("a b= * c=", False),
        ("a= b= d= * e= c=", False),
        ("a b= c=", False),
        ("b= a= * c=", True),
        ("a b * c=", True),
        ("a * b= c=", True),
        ("a b=", True),
        ("a b= * c= d", True),
    ],
)
def test_what_counts_as_a_break(new, is_a_break):
    assert interface.breaks("a b= * c=", new) == is_a_break
