"""Each quick form against the NumPy function that it stands in for."""

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from pcgweb.dsp.arrays import log10, squared_magnitude, windows, zero_padded

VALUES = np.random.default_rng(0).normal(size=(3, 41)).astype(np.float32)


@pytest.mark.parametrize(("before", "after"), [(0, 0), (2, 0), (0, 3), (50, 7)])
def test_padding(before, after):
    expected = np.pad(VALUES, ((0, 0), (before, after)))
    np.testing.assert_array_equal(zero_padded(VALUES, before, after), expected, strict=True)


@pytest.mark.parametrize(("size", "hop"), [(1, 1), (5, 1), (10, 4), (11, 10), (41, 3)])
def test_windows(size, hop):
    expected = sliding_window_view(VALUES[1], size)[::hop]
    np.testing.assert_array_equal(windows(VALUES[1], size, hop), expected, strict=True)


def test_windows_refuse_a_series_with_gaps_in_memory():
    with pytest.raises(ValueError, match="contiguous"):
        windows(VALUES[0, ::2], 3)


def test_levels():
    spectrum = np.fft.rfft(VALUES, norm="ortho")
    expected = np.log10(spectrum.real**2 + spectrum.imag**2)
    np.testing.assert_allclose(log10(squared_magnitude(spectrum)), expected, atol=1e-5, strict=True)
