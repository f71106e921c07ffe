"""Scans."""

import numpy as np
import pytest
import trefftz as tz

MESH = tz.Mesh.grid([(-10, 10)], cells=24)
FIXED = {"p": 6, "steps": 20}


def packet(k):
    return lambda x: np.exp(1j * k * x - x**2)


def test_functions_share_a_factorisation_and_keep_their_own_states():
    results = tz.scan(tz.Problem(MESH, potential="-x"), [0.25, 0.5], over={"initial": map(packet, [1, -2])}, **FIXED)
    assert [result.summary["profile"]["setup_flops"] > 0 for result in results] == [True, False]
    for k, result in zip([1, -2], results, strict=True):
        assert np.allclose(result.series["mean_x"], k * result.times + result.times**2 / 2, atol=1e-7)
        alone = tz.solve(tz.Problem(MESH, packet(k), potential="-x"), [0.5], **FIXED)
        assert abs(result.psi(0.3) - alone.psi(0.3)) < 1e-9


def test_potentials_that_look_alike_share_nothing():
    potentials = [lambda x, force=force: -force * x for force in (1, 2)]
    results = tz.scan(tz.Problem(MESH, packet(0)), [0.5], over={"potential": potentials, "method.p": [5, 6]}, steps=20)
    assert [result.summary["p"] for result in results] == [5, 6, 5, 6]
    assert np.allclose([result.series["mean_x"][0] for result in results], [0.125, 0.125, 0.25, 0.25], atol=1e-6)


def test_states_start_at_their_own_times():
    problem = tz.Problem(MESH, packet(1))
    states = list(tz.solve(problem, [0.1, 0.3], **FIXED))
    for result in tz.scan(problem, [0.5], over={"initial": states}, **FIXED):
        assert abs(result.series["mean_x"][0] - 0.5) < 1e-6


def test_bad_scans_are_refused():
    problem = tz.Problem(MESH, "exp(i*k*x - x^2)", define={"k": 1})
    with pytest.raises(TypeError, match="list of values"):
        tz.scan(problem, [1], over={"k": 2})
    for over, words in [({"k": []}, "from 1 to"), ({"q": [1]}, "does not use `q`"), ({"mesh.cells": [4]}, "cannot be")]:
        with pytest.raises(ValueError, match=words):
            tz.scan(problem, [1], over=over)
