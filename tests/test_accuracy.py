import numpy as np
import pytest
from numpy.testing import assert_allclose

from shortrad.accuracy import TRACKING, Accuracy, delay_terms, smooth_shapes, smooth_terms
from shortrad.datafile import bundled_names
from shortrad.errors import InputError

FREQUENCY = np.linspace(1e7, 1e9, 25)


@pytest.mark.parametrize("name", bundled_names("instruments/accuracy"))
def test_bundled_classes_give_terms_of_the_documented_shape(name):
    model = Accuracy.load(name).error_model(1e9)
    assert (bool(model.sources), model.stated) == (name != "exact", name != "unknown")
    for source in model.sources:
        assert source.terms(FREQUENCY).shape[1:] == (3, FREQUENCY.size)


def test_a_tolerance_in_decibels_is_refused(tmp_path):
    (tmp_path / "mine.toml").write_text("directivity = -40", encoding="utf-8")
    with pytest.raises(InputError, match="directivity"):
        Accuracy.load(tmp_path / "mine.toml")


@pytest.mark.parametrize("length", [0.1, 0.4, np.inf])
def test_smooth_shapes_have_a_gaussian_correlation(length):
    x = np.linspace(0, 1, 31)
    shapes = smooth_shapes(x, length)
    assert_allclose(shapes.T @ shapes, np.exp(-0.5 * ((x[:, None] - x) / length) ** 2), atol=1e-3)


def test_drawn_errors_keep_their_limits_95_percent_of_the_time():
    limits = np.array([0.01, 0.002, 0.03])
    terms = smooth_terms(tuple(limits), 5e-10, 1e9)(FREQUENCY)
    weights = np.random.default_rng(1).standard_normal((4000, len(terms)))
    within = abs(np.tensordot(weights, terms, 1)) < limits[:, None]
    assert_allclose(within.mean(axis=(0, 2)), 0.95, atol=0.01)


def test_a_short_delay_turns_the_reflection_twice():
    exact = np.exp(-2j * 2 * np.pi * FREQUENCY * 1e-14) - 1
    assert_allclose(delay_terms(1e-14)(FREQUENCY)[0, TRACKING], exact, rtol=1e-3)
