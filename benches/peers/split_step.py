#!/usr/bin/env python3
"""A baseline for smooth potentials in a box: Strang split-step Fourier with SciPy.

A coherent state in V = 1.5^2 (x^2 + y^2) / 2 on (-7, 7)^2, released from (2, 0), to t = 2.
Usage: split_step.py [POINTS STEPS]
"""

import json
import sys
import time

import numpy as np
from numpy.typing import NDArray
from scipy import fft

OMEGA, END, WIDTH = 1.5, 2.0, 14.0


def coherent(x: NDArray[np.float64], t: float, x0: float) -> NDArray[np.complex128]:
    q, m = x0 * np.cos(OMEGA * t), -OMEGA * x0 * np.sin(OMEGA * t)
    exponent = -OMEGA * (x - q) ** 2 / 2 + 1j * (m * (x - q / 2) - OMEGA * t / 2)
    return np.asarray((OMEGA / np.pi) ** 0.25 * np.exp(exponent))


def run(points: int = 40, steps: int = 760) -> dict[str, float]:
    x, dt = (np.arange(points) / points - 0.5) * WIDTH, END / steps

    def exact(t: float) -> NDArray[np.complex128]:
        return np.outer(coherent(x, t, 2.0), coherent(x, t, 0.0))

    start = time.perf_counter()
    k = 2 * np.pi * fft.fftfreq(points, WIDTH / points)
    kick = np.exp(-0.25j * dt * OMEGA**2 * np.add.outer(x**2, x**2))
    drift = np.exp(-0.5j * dt * np.add.outer(k**2, k**2))
    psi = exact(0.0)
    for _ in range(steps):
        psi = kick * fft.ifft2(drift * fft.fft2(kick * psi))
    seconds = time.perf_counter() - start
    return {"l2_error": float(np.linalg.norm(psi - exact(END))) * WIDTH / points, "seconds": seconds}


if __name__ == "__main__":
    print(json.dumps(run(*map(int, sys.argv[1:]))))
