#!/usr/bin/env python3
"""A baseline for a driven problem: Strang split-step Fourier with SciPy, on ../problems/atom-1d.toml.

Prints the seconds and the state at the end, at the points x = -64, -63, ..., 64, which the absorber does not reach.
Usage: split_step_atom.py [POINTS STEPS]
"""

import json
import sys
import time

import numpy as np
from scipy import fft

HALF, OMEGA, FIELD = 100.0, 0.057, 0.05
END = 4 * np.pi / OMEGA
# The layer that trefftz makes of width = 30 and wavenumber = 1.
WIDTH, HEIGHT = 30.0, 2 * 16 / 30


def run(points: int = 512, steps: int = 47000) -> dict[str, object]:
    x = 2 * HALF * (np.arange(points) / points - 0.5)
    dt = END / steps
    start = time.perf_counter()
    radius = np.sqrt(x**2 + 2)
    psi = ((1 + radius) * np.exp(-radius)).astype(complex)
    psi /= np.linalg.norm(psi) * np.sqrt(2 * HALF / points)
    steady = -1 / radius - 1j * HEIGHT * np.clip(1 - (HALF - abs(x)) / WIDTH, 0, 1) ** 3
    k = 2 * np.pi * fft.fftfreq(points, 2 * HALF / points)
    drift = np.exp(-0.5j * dt * k**2)
    times = dt * np.arange(steps + 1)
    fields = FIELD * np.sin(OMEGA * times / 4) ** 2 * np.cos(OMEGA * times)
    # The half kicks between two drifts are merged. The field is zero at both ends.
    kick = np.exp(-1j * dt * steady)
    psi *= np.exp(-0.5j * dt * steady)
    for field in fields[1:]:
        psi = fft.ifft(drift * fft.fft(psi, overwrite_x=True), overwrite_x=True)
        psi *= kick * np.exp(-1j * dt * field * x)
    psi *= np.exp(0.5j * dt * steady)
    seconds = time.perf_counter() - start
    values = np.exp(1j * np.outer(np.arange(-64, 65) + HALF, k)) @ fft.fft(psi) / points
    return {"seconds": seconds, "re": values.real.tolist(), "im": values.imag.tolist()}


if __name__ == "__main__":
    print(json.dumps(run(*map(int, sys.argv[1:]))))
