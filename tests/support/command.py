# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the installed `declip` command."""

import json
import subprocess


def declip_command(*arguments, **options):
    return subprocess.run(
        ["declip", *map(str, arguments)], capture_output=True, text=True, timeout=280, **options
    )


def report(*arguments):
    """The JSON that a command prints, which must be all that it prints."""
    done = declip_command(*arguments, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def refusal(*arguments):
    """The one line with which a command refuses its input."""
    done = declip_command(*arguments)
    assert (done.returncode, done.stdout) == (2, ""), done.stderr
    (line,) = done.stderr.splitlines()
    return line


def is_picture(path):
    from matplotlib import image

    return image.imread(path)[..., :3].std() > 0.05
