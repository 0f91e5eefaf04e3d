# SPDX-License-Identifier: GPL-3.0-or-later
"""Starts and stops a script that grcc made, again and again, and fails if one start does.

Arguments: the script, the number of starts, and NAME=VALUE for variables to set while it runs.
Each start is a process that runs the script's own main(), closes the window once every Qt sink has
had samples, and exits as Python does. All but the last are forked, to import only once.
"""

import ast
import ctypes
import os
import runpy
import sys
from pathlib import Path

from PyQt5 import Qt

SAMPLES = 1 << 15
script, starts = Path(sys.argv[1]), int(sys.argv[2])
names = runpy.run_path(str(script))


class Driven(names[script.stem]):
    def start(self):
        super().start()
        for name, value in (setting.split("=", 1) for setting in sys.argv[3:]):
            getattr(self, "set_" + name)(ast.literal_eval(value))
        self.poller = Qt.QTimer()
        self.poller.timeout.connect(self.close_when_fed)
        self.poller.start(10)

    def close_when_fed(self):
        sinks = [block for block in vars(self).values() if hasattr(type(block), "qwidget")]
        if min(sink.nitems_read(0) for sink in sinks) > SAMPLES:
            self.poller.stop()
            self.close()
            print("stopped", flush=True)


for _ in range(starts - 1):
    if (child := os.fork()) == 0:
        # A static destructor of GNU Radio's would wait for threads that a fork leaves behind. So a
        # child ends once Python has shut down, and only the last start runs those destructors.
        libc = ctypes.CDLL("libc.so.6")
        libc.on_exit(libc._exit, None)
        break
    if status := os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]):
        sys.exit(f"a start ended with the status {status}")
names["main"](Driven)
