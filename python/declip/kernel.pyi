# SPDX-License-Identifier: GPL-3.0-or-later
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._core.types import Complexes, Constellation, Floats, Ints, Samples
from ._links.burst import burst_link
from ._native import (
    amplifier,
    carrier_grid,
    frame_layout,
    hoc_polynomial,
    index_scheme,
    nr_ldpc,
    unfolded_layers,
)

_Amplifier = amplifier

class amplifier_stream:
    def __init__(self, amplifier: amplifier) -> None: ...
    def process(self, samples: ArrayLike) -> Samples: ...

class clip_filter:
    def __init__(
        self,
        grid: carrier_grid,
        amplifier: amplifier,
        rounds: int = 1,
        *,
        weights: Complexes | None = None,
        model_fft_len: int | None = None,
        final_amplifier: amplifier | None = None,
    ) -> None: ...
    def process(self, symbols: ArrayLike) -> Samples: ...

class _Receiver:
    def process(
        self, received: ArrayLike, channel: ArrayLike | None = None, first_symbol: int = 0
    ) -> Samples: ...
    def trace(
        self,
        received: ArrayLike,
        iterations: Ints,
        channel: ArrayLike | None = None,
        first_symbol: int = 0,
    ) -> Samples: ...
    def iterations_run(self) -> int: ...

class _Cancelling(_Receiver):
    def __init__(
        self,
        grid: carrier_grid,
        constellation: Constellation | index_scheme,
        amplifier: amplifier,
        iterations: int = 8,
        threads: int = 1,
        *,
        weights: Complexes | None = None,
        weight_ranges: Sequence[tuple[int, int]] | None = None,
        rounds: int = 1,
        model_fft_len: int | None = None,
        hoc: hoc_polynomial | None = None,
        final_amplifier: amplifier | None = None,
    ) -> None: ...

class cnc_receiver(_Cancelling): ...
class dar_receiver(_Cancelling): ...

class ep_receiver(_Receiver):
    def __init__(
        self,
        grid: carrier_grid,
        constellation: Constellation,
        amplifier: amplifier,
        iterations: int = 12,
        noise_variance: float | None = None,
        threads: int = 1,
        *,
        weights: Complexes | None = None,
        model_fft_len: int | None = None,
    ) -> None: ...
    def detail(
        self, received: ArrayLike, channel: ArrayLike | None = None, first_symbol: int = 0
    ) -> tuple[Samples, NDArray[np.float32], NDArray[np.float32]]: ...

class hoc_receiver:
    def __init__(self, model: hoc_polynomial) -> None: ...
    def process(self, received: ArrayLike, channel: ArrayLike | None = None) -> Samples: ...

class frame_canceller:
    def __init__(
        self,
        layout: frame_layout,
        amplifier: _Amplifier | str = "learn",
        method: str = "cnc",
        *,
        iterations: int | None = None,
        model_fft_len: int | None = None,
    ) -> None: ...
    def process(
        self, received: ArrayLike, channel: ArrayLike | None = None, noise: ArrayLike | None = None
    ) -> Samples: ...
    def demap(
        self, received: ArrayLike, channel: ArrayLike | None = None, noise: ArrayLike | None = None
    ) -> tuple[Samples, NDArray[np.float32]]: ...
    def start_frame(self) -> None: ...
    def set_layout(self, layout: frame_layout) -> None: ...
    def amplifier(self) -> _Amplifier | None: ...
    def report(self) -> dict[str, Any]: ...

class ldpc_encoder:
    def __init__(self, code: nr_ldpc, bits_per_symbol: int = 1) -> None: ...
    def encode(self, bits: ArrayLike) -> NDArray[np.uint8]: ...

class ldpc_decoder:
    def __init__(
        self, code: nr_ldpc, bits_per_symbol: int = 1, iterations: int = 50, calibrated: bool = True
    ) -> None: ...
    def decode(
        self, llrs: ArrayLike
    ) -> tuple[NDArray[np.uint8], NDArray[np.bool_], NDArray[np.int32]]: ...

class soft_demapper:
    def __init__(
        self, grid: carrier_grid, constellation: Constellation, noise_variance: float
    ) -> None: ...
    def demap(
        self, symbols: ArrayLike, channel: ArrayLike | None = None
    ) -> NDArray[np.float32]: ...

class coded_mapper:
    def __init__(self, grid: carrier_grid, constellation: Constellation, code: nr_ldpc) -> None: ...
    @property
    def symbols_per_block(self) -> int: ...
    @property
    def places(self) -> NDArray[np.uint32]: ...
    def map(self, bits: ArrayLike, first_symbol: int = 0) -> Samples: ...

class coded_receiver:
    def __init__(
        self,
        grid: carrier_grid,
        constellation: Constellation,
        amplifier: amplifier | Sequence[amplifier],
        code: nr_ldpc,
        noise_variance: float,
        iterations: int = 12,
        threads: int = 1,
        *,
        decoder_iterations: int = 50,
        in_loop: bool = True,
        antennas: int | None = None,
        exact: bool = False,
        model_fft_len: int | None = None,
    ) -> None: ...
    def process(
        self,
        received: ArrayLike,
        channel: ArrayLike | None = None,
        precoder: ArrayLike | None = None,
        noise_variance: float | None = None,
        first_symbol: int = 0,
    ) -> tuple[NDArray[np.uint8], NDArray[np.bool_]]: ...
    def iterations_run(self) -> int: ...

class ofdm_modulator:
    def __init__(
        self,
        grid: carrier_grid,
        cp_len: int = 0,
        oversampling: int = 1,
        signal_power: float = 1.0,
        insert_pilots: bool = False,
    ) -> None: ...
    def process(self, symbols: ArrayLike, first_symbol: int = 0) -> Samples: ...

class ofdm_demodulator:
    def __init__(
        self,
        grid: carrier_grid,
        cp_len: int = 0,
        oversampling: int = 1,
        signal_power: float = 1.0,
        remove_pilots: bool = False,
    ) -> None: ...
    def process(self, samples: ArrayLike) -> Samples: ...

class symbol_mapper:
    def __init__(self, grid: carrier_grid, constellation: Constellation) -> None: ...
    @property
    def bits_per_item(self) -> int: ...
    def map(self, bits: ArrayLike, first_symbol: int = 0) -> Samples: ...
    def demap(self, symbols: ArrayLike) -> NDArray[np.uint8]: ...

class multipath_channel:
    def __init__(
        self,
        grid: carrier_grid,
        paths: int = 4,
        noise_power: float = 0.0,
        seed: int = 0,
        *,
        powers_db: Floats | None = None,
        delays: Floats | None = None,
        symbols_per_fade: int = 1,
    ) -> None: ...
    def process(self, symbols: ArrayLike, first_symbol: int = 0) -> tuple[Samples, Samples]: ...

def add_noise(values: ArrayLike, noise_power: float, seed: int) -> Samples: ...

class error_counter:
    def __init__(self, constellation: Constellation, length: int) -> None: ...
    def count(self, soft: ArrayLike, sent: ArrayLike) -> NDArray[np.float64]: ...

def _sum_paths(gains: ArrayLike, responses: ArrayLike) -> Samples: ...

class array_transmitter:
    def __init__(
        self,
        grid: carrier_grid,
        amplifier: amplifier | Sequence[amplifier],
        antennas: int,
        *,
        users: int = 1,
        model_fft_len: int | None = None,
    ) -> None: ...
    def emit(self, symbols: ArrayLike, precoder: ArrayLike) -> Samples: ...
    def propagate(
        self, symbols: ArrayLike, channel: ArrayLike, precoder: ArrayLike | None = None
    ) -> tuple[Samples, Samples]: ...

class mcnc_receiver:
    def __init__(
        self,
        grid: carrier_grid,
        constellation: Constellation,
        amplifier: amplifier | Sequence[amplifier],
        antennas: int,
        iterations: int = 8,
        exact: bool = False,
        threads: int = 1,
        *,
        model_error_db: float = ...,
        users: int = 1,
        model_fft_len: int | None = None,
    ) -> None: ...
    def process(
        self,
        received: ArrayLike,
        channel: ArrayLike,
        precoder: ArrayLike | None = None,
        others: ArrayLike | None = None,
        first_symbol: int = 0,
    ) -> Samples: ...
    def trace(
        self,
        received: ArrayLike,
        iterations: Ints,
        channel: ArrayLike,
        precoder: ArrayLike | None = None,
        others: ArrayLike | None = None,
        first_symbol: int = 0,
    ) -> Samples: ...
    def groups(self) -> int: ...

class oam_channel:
    def __init__(
        self,
        matrix: ArrayLike,
        noise_power: float = 0.0,
        seed: int = 0,
        *,
        rician_k_db: float | None = None,
        symbols_per_fade: int = 1,
    ) -> None: ...
    def process(self, vectors: ArrayLike, first_vector: int = 0) -> Samples: ...

class oam_equalizer:
    def __init__(
        self,
        modes: int,
        channel: ArrayLike | None = None,
        method: str = "zf",
        noise_variance: float = 0.0,
    ) -> None: ...
    def process(self, vectors: ArrayLike) -> Samples: ...

def oam_pilots(modes: int) -> Samples: ...
def estimate_oam_channel(received: ArrayLike) -> tuple[Samples, float]: ...

class unfolded_cnc:
    def __init__(
        self,
        model: unfolded_layers,
        mode_gains: ArrayLike | None = None,
        noise_variance: float | None = None,
        search: bool = False,
    ) -> None: ...
    def process(
        self,
        received: ArrayLike,
        mode_gains: ArrayLike | None = None,
        noise_variance: float | None = None,
    ) -> Samples: ...

def oam_im_map(scheme: index_scheme, bits: ArrayLike) -> Samples: ...

class oam_im_detector:
    def __init__(
        self,
        scheme: index_scheme,
        noise_variance: float,
        method: str = "ml",
        *,
        exact: bool = False,
    ) -> None: ...
    def process(self, received: ArrayLike) -> NDArray[np.uint8]: ...
    def llrs(self, received: ArrayLike) -> NDArray[np.float32]: ...

class burst_modulator:
    def __init__(self, link: burst_link) -> None: ...
    @property
    def signal_power(self) -> float: ...
    def burst_len(self, size: int) -> int: ...
    def modulate(self, data: bytes | NDArray[np.uint8], number: int = 0) -> Samples: ...

class received_burst:
    @property
    def data(self) -> bytes: ...
    @property
    def crc_ok(self) -> bool: ...
    @property
    def packet_num(self) -> int: ...
    @property
    def packets_in_frame(self) -> int: ...
    @property
    def index_in_frame(self) -> int: ...
    @property
    def sample_offset(self) -> int: ...
    @property
    def snr_db(self) -> float: ...
    @property
    def evm_before_db(self) -> float: ...
    @property
    def evm_after_db(self) -> float: ...
    @property
    def frequency_offset_carriers(self) -> float: ...
    @property
    def clock_offset_ppm(self) -> float: ...
    @property
    def iterations(self) -> float: ...
    @property
    def misfit_db(self) -> float: ...
    @property
    def fell_back(self) -> bool: ...
    @property
    def before(self) -> Samples: ...
    @property
    def after(self) -> Samples: ...

class burst_statistics:
    @property
    def samples(self) -> int: ...
    @property
    def mean_power(self) -> float: ...
    @property
    def peak_power(self) -> float: ...
    @property
    def rail_share(self) -> float: ...
    @property
    def preambles(self) -> int: ...
    @property
    def headers(self) -> int: ...
    @property
    def mirrored_frames(self) -> int: ...
    @property
    def out_of_range_preambles(self) -> int: ...
    @property
    def out_of_range_offset_carriers(self) -> float: ...

class burst_demodulator:
    def __init__(self, link: burst_link) -> None: ...
    def process(self, samples: ArrayLike) -> list[received_burst]: ...
    def statistics(self) -> burst_statistics: ...
    def amplifier(self) -> amplifier | None: ...
