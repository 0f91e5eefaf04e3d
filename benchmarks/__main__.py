# SPDX-License-Identifier: GPL-3.0-or-later
"""./run python -m benchmarks [NAME...] prints each ratio beside its target."""

import argparse
import sys

from gnuradio import declip, gr

from . import canceller, memory, mimo, oam, ofdm, radio, receivers, simulator
from .harness import Benchmark, processor

BENCHMARKS: dict[str, Benchmark] = {
    "cnc": ofdm.cnc,
    "canceller": canceller.canceller,
    "threads": ofdm.threads,
    "amplifier": ofdm.amplifier,
    "growth": ofdm.growth,
    "memory": memory.streams,
    "mcnc": mimo.mcnc,
    "antennas": mimo.antennas,
    "unfolded": oam.unfolded,
    "training": oam.training,
    "index-modulation": oam.index_modulation,
    "hoc": receivers.combining,
    "ep": receivers.propagation,
    "ldpc": receivers.ldpc,
    "modem": radio.modem,
    "fade": radio.fade,
    "simulator": simulator.overhead,
    "sweep": simulator.sweep,
    "workers": simulator.workers,
    "simulator-memory": simulator.memory,
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    parser.add_argument("--simd", choices=declip.simd_targets(), default="")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(BENCHMARKS):
        parser.error(f"{', '.join(unknown)}: the benchmarks are {', '.join(BENCHMARKS)}")

    gr.logging().set_default_level(gr.log_levels.err)
    declip.set_simd_target(arguments.simd)
    print(f"{processor()}, {declip.simd_target()}, GNU Radio {gr.version()}")
    missed = 0
    for name in arguments.names or BENCHMARKS:
        print(f"\n{name}: {BENCHMARKS[name].__doc__}")
        for result in BENCHMARKS[name]():
            print(" ", result, flush=True)
            missed += not result.is_met
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
