# SPDX-License-Identifier: GPL-3.0-or-later
"""The `cmd` port, for blocks that are written in Python."""

from collections.abc import Callable, Mapping
from typing import Any

import pmt
from gnuradio import gr

from ._files import fields


def obey_commands(block: Any, setters: Mapping[str, Callable[[Any], None]]) -> None:
    """Give a block a port that takes a dictionary or a pair. What is refused is logged."""
    log = gr.logger(block.alias())

    def obey(message: Any) -> None:
        if pmt.is_pair(message) and pmt.is_symbol(pmt.car(message)):
            message = pmt.dict_add(pmt.make_dict(), pmt.car(message), pmt.cdr(message))
        try:
            if not pmt.is_dict(message):
                fields.refuse("it", str(message), "a dictionary or a (key . value) pair")
            for key, value in (pmt.to_python(message) or {}).items():
                setters[fields.one_of(setters)("the key", key)](value)
        except (ValueError, TypeError, RuntimeError) as error:
            log.error(f"ignored a command: {error}")

    # GNU Radio looks a handler up by its name, on the block.
    block.obey = obey
    block.message_port_register_in(pmt.intern("cmd"))
    block.set_msg_handler(pmt.intern("cmd"), obey)
