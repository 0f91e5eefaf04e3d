# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes the C++ classes and functions behave as Python's own do. Importing this applies it."""

from .. import _native, kernel
from . import calls, values

for _module in (_native, kernel):
    calls.check_calls_of(_module)
    values.refuse_to_pickle(_module)
values.teach_values()
