"""The verifier's integrals against closed forms, judged by their relative error."""

import pytest
from mpmath import mp

import symrel as sr
from symrel.errors import TooLargeError
from symrel.verify.numerics import convolution, exp, integrate, normal, over_time


@pytest.fixture(autouse=True)
def _forty_digits():
    with mp.workdps(40):
        yield


def assert_close(found, right):
    assert abs(found / right - 1) < 1e-27


def gamma_density(shape, scale=1):
    shape, scale = mp.mpf(shape), mp.mpf(scale)
    front = 1 / (mp.gamma(shape) * scale)
    return lambda x: front * (x / scale) ** (shape - 1) * exp(-x / scale)


def normal_density(mean, sd):
    return lambda x: mp.npdf(x, mean, sd)


@pytest.mark.parametrize("scale", ["1e-100", "1e-12", "1", "1e12", "1e100"])
@pytest.mark.parametrize("shape", ["0.3", "2", "50"])
def test_the_mean_of_a_weibull_life_at_any_scale(scale, shape):
    scale, shape = mp.mpf(scale), mp.mpf(shape)
    assert_close(over_time(lambda t: exp(-((t / scale) ** shape))), scale * mp.gamma(1 + 1 / shape))


@pytest.mark.parametrize("time", ["1e-12", "1", "1e4"])
@pytest.mark.parametrize(("first", "second"), [(0.3, 0.3), (0.3, 50), (50, 0.3), (5000, 2000)])
def test_the_shapes_of_gamma_lives_add_up(first, second, time):
    found = convolution(gamma_density(first), gamma_density(second), mp.mpf(time))
    assert_close(found, gamma_density(mp.mpf(first) + second)(mp.mpf(time)))


def test_a_peak_next_to_either_end_of_a_convolution():
    short, long = gamma_density(50, "1e-30"), gamma_density(1, "1e12")
    time = mp.mpf("1e12")
    assert_close(convolution(short, long, time), long(time))
    assert_close(convolution(long, short, time), long(time))


def weibull_density(scale, shape):
    return lambda x: shape / x * (x / scale) ** shape * exp(-((x / scale) ** shape))


def test_two_weibull_lives_fail_early():
    # With u = x^10 and v = y^10, expand exp(-u - v); each term is one of Dirichlet's integrals.
    time = mp.mpf("1e-3")
    right = mp.factorial(10) ** 2 / mp.factorial(20) * time**20  # The next term is 1e-30 of this one.
    assert_close(convolution(weibull_density(1, 10), lambda x: -mp.expm1(-(x**10)), time), right)


def test_weibull_lives_whose_scales_are_far_apart():
    short, long = mp.mpf("1e-12"), mp.mpf("1e12")
    found = convolution(weibull_density(short, 2), lambda x: exp(-((x / long) ** 2)), long)
    assert_close(found, mp.exp(-1) * (1 + 2 * short * mp.gamma(1.5) / long))


def test_a_narrow_peak_far_out_in_both_tails():
    found = convolution(normal_density(1, 2.0**-20), normal_density(2, 2.0**-20), mp.mpf(5))
    with mp.workdps(60):
        assert_close(found, mp.npdf(5, 3, mp.sqrt(2) * 2.0**-20))


@pytest.mark.long
def test_a_landmark_shows_a_peak_that_a_wider_one_hides():
    def lot(x):
        return mp.exp(-x) + exp(-(((x - 3) * 10**6) ** 2)) / mp.sqrt(mp.pi) / 1000

    right = 1 + mp.mpf("1e-9")
    assert_close(over_time(lot, [3]), right)
    assert_close(convolution(lot, lambda x: 1, mp.mpf(200), [3]), right)
    assert_close(convolution(lambda x: 1, lot, mp.mpf(200), [], [3]), right)


def test_jumps_at_landmarks():
    def uniform(x):
        return mp.mpf(2 < x < 3)

    assert_close(convolution(uniform, uniform, mp.mpf("4.25"), [2, 3], [2, 3]), mp.mpf("0.25"))
    assert convolution(uniform, uniform, mp.mpf(7), [2, 3], [2, 3]) == 0


def test_a_kink_that_no_landmark_shows():
    assert_close(over_time(lambda t: max(0, 1 - t / 7)), mp.mpf("3.5"))


def test_an_integrand_that_subtracts_is_given_more_digits():
    # The mean of Phi(a + Z) is Phi(a / sqrt(2)).
    found = integrate(lambda z: (1 - normal(20 + z)) * mp.npdf(z), 1, 12)
    assert_close(found, mp.ncdf(-20 / mp.sqrt(2)))


def test_a_heavy_tail():
    assert_close(over_time(lambda t: (1 + t) ** mp.mpf("-1.1")), 10)
    with pytest.raises(TooLargeError, match="or not at all"):
        over_time(lambda t: 1 / (1 + t))


def test_an_integral_that_does_not_settle_is_refused(monkeypatch):
    monkeypatch.setattr("symrel.verify.numerics._MOST_PANELS", 20)
    with pytest.raises(TooLargeError, match="does not settle"):
        over_time(lambda t: mp.exp(-mp.floor(10 * t)))


def test_a_formula_that_cancels_far_out_in_a_tail_is_not_refuted():
    laws = {
        "x": sr.LogLogistic(scale=2, shape=3),
        "y": sr.Weibull(scale=2, shape=3),
        "z": "exponential(rate=r)",
    }
    assert sr.hazard(sr.parse("(x & y) | z").given(laws)).verify().holds
