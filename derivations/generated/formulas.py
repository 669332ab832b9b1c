"""Ivanov's and Aulin's formulas, as derived by symrel. report.md says what each one is."""

import numpy as np
from scipy import special


def ivanov_1(t, Delta, a_1, a_2, b):
    """Reliability, derived by symrel.

    Parameters: t, Delta, a_1, a_2, b.
    Conditions:
      t must not be negative.
      Delta must lie between 0 and 1.
      a_1 must be positive.
      b must be positive.
      a_2 must be positive.
    """
    [t, Delta, a_1, a_2, b] = _arrays(t, Delta, a_1, a_2, b)
    with np.errstate(all="ignore"):
        _require(t >= 0.0, 't must not be negative')
        _require((Delta >= 0.0) & (Delta <= 1.0), 'Delta must lie between 0 and 1')
        _require(a_1 > 0.0, 'a_1 must be positive')
        _require(b > 0.0, 'b must be positive')
        _require(a_2 > 0.0, 'a_2 must be positive')
        return _checked(Delta * np.exp(-np.power(t / a_1, b)) + (1.0 - Delta) * np.exp(-np.power(t / a_2, b)), t)


def ivanov_2(Delta, a_1, a_2, b):
    """The mean time to failure, derived by symrel.

    Parameters: Delta, a_1, a_2, b.
    Conditions:
      Delta must lie between 0 and 1.
      a_1 must be positive.
      b must be positive.
      a_2 must be positive.
    """
    [Delta, a_1, a_2, b] = _arrays(Delta, a_1, a_2, b)
    with np.errstate(all="ignore"):
        _require((Delta >= 0.0) & (Delta <= 1.0), 'Delta must lie between 0 and 1')
        _require(a_1 > 0.0, 'a_1 must be positive')
        _require(b > 0.0, 'b must be positive')
        _require(a_2 > 0.0, 'a_2 must be positive')
        v1 = special.gamma(1.0 + 1.0 / b)
        v2 = Delta * a_1 * v1 + (1.0 - Delta) * a_2 * v1
        return _checked(np.where(np.abs(v2) < np.inf, v2, np.nan), Delta)


def ivanov_1_by_groups(Delta, R_1e, R_2e):
    """Reliability, derived by symrel.

    Parameters: Delta, R_1e, R_2e.
    Conditions:
      Delta must lie between 0 and 1.
      R_1e must lie between 0 and 1.
      R_2e must lie between 0 and 1.
    """
    [Delta, R_1e, R_2e] = _arrays(Delta, R_1e, R_2e)
    with np.errstate(all="ignore"):
        _require((Delta >= 0.0) & (Delta <= 1.0), 'Delta must lie between 0 and 1')
        _require((R_1e >= 0.0) & (R_1e <= 1.0), 'R_1e must lie between 0 and 1')
        _require((R_2e >= 0.0) & (R_2e <= 1.0), 'R_2e must lie between 0 and 1')
        return _checked(Delta * R_1e + (1.0 - Delta) * R_2e, Delta)


def ivanov_3(t, Delta, a_1, a_2, b):
    """Reliability, derived by symrel.

    Parameters: t, Delta, a_1, a_2, b.
    Conditions:
      t must not be negative.
      Delta must lie between 0 and 1.
      a_1 must be positive.
      b must be positive.
      a_2 must be positive.
    """
    [t, Delta, a_1, a_2, b] = _arrays(t, Delta, a_1, a_2, b)
    with np.errstate(all="ignore"):
        _require(t >= 0.0, 't must not be negative')
        _require((Delta >= 0.0) & (Delta <= 1.0), 'Delta must lie between 0 and 1')
        _require(a_1 > 0.0, 'a_1 must be positive')
        _require(b > 0.0, 'b must be positive')
        _require(a_2 > 0.0, 'a_2 must be positive')
        v1 = Delta * np.exp(-np.power(t / a_1, b)) + (1.0 - Delta) * np.exp(-np.power(t / a_2, b))
        return _checked(v1 * v1, t)


def ivanov_4(Delta, a_1, a_2, b):
    """The mean time to failure, derived by symrel.

    Parameters: Delta, a_1, a_2, b.
    Conditions:
      Delta must lie between 0 and 1.
      a_1 must be positive.
      b must be positive.
      a_2 must be positive.
    """
    [Delta, a_1, a_2, b] = _arrays(Delta, a_1, a_2, b)
    with np.errstate(all="ignore"):
        _require((Delta >= 0.0) & (Delta <= 1.0), 'Delta must lie between 0 and 1')
        _require(a_1 > 0.0, 'a_1 must be positive')
        _require(b > 0.0, 'b must be positive')
        _require(a_2 > 0.0, 'a_2 must be positive')
        v1 = (-1.0) / b
        v2 = np.power(2.0, v1)
        v3 = special.gamma(1.0 + 1.0 / b)
        v4 = 1.0 - Delta
        v5 = np.minimum(a_1, a_2)
        v6 = 2.0 * Delta * v4 * (v5 * np.power(np.power(v5 / a_1, b) + np.power(v5 / a_2, b), v1))
        v7 = np.power(Delta, 2.0) * (a_1 * v2) * v3 + v6 * v3 + np.power(v4, 2.0) * (a_2 * v2) * v3
        return _checked(np.where(np.abs(v7) < np.inf, v7, np.nan), Delta)


def ivanov_5_by_groups(Delta, R_1e, R_2e):
    """Reliability, derived by symrel.

    Parameters: Delta, R_1e, R_2e.
    Conditions:
      Delta must lie between 0 and 1.
      R_1e must lie between 0 and 1.
      R_2e must lie between 0 and 1.
    """
    [Delta, R_1e, R_2e] = _arrays(Delta, R_1e, R_2e)
    with np.errstate(all="ignore"):
        _require((Delta >= 0.0) & (Delta <= 1.0), 'Delta must lie between 0 and 1')
        _require((R_1e >= 0.0) & (R_1e <= 1.0), 'R_1e must lie between 0 and 1')
        _require((R_2e >= 0.0) & (R_2e <= 1.0), 'R_2e must lie between 0 and 1')
        return _checked(Delta * (R_1e * R_1e) + (1.0 - Delta) * (R_2e * R_2e), Delta)


def ivanov_5(t, Delta, a_1, a_2, b):
    """Reliability, derived by symrel.

    Parameters: t, Delta, a_1, a_2, b.
    Conditions:
      t must not be negative.
      Delta must lie between 0 and 1.
      a_1 must be positive.
      b must be positive.
      a_2 must be positive.
    """
    [t, Delta, a_1, a_2, b] = _arrays(t, Delta, a_1, a_2, b)
    with np.errstate(all="ignore"):
        _require(t >= 0.0, 't must not be negative')
        _require((Delta >= 0.0) & (Delta <= 1.0), 'Delta must lie between 0 and 1')
        _require(a_1 > 0.0, 'a_1 must be positive')
        _require(b > 0.0, 'b must be positive')
        _require(a_2 > 0.0, 'a_2 must be positive')
        v1 = np.exp(-np.power(t / a_1, b))
        v2 = np.exp(-np.power(t / a_2, b))
        return _checked(Delta * (v1 * v1) + (1.0 - Delta) * (v2 * v2), t)


def ivanov_6(Delta, a_1, a_2, b):
    """The mean time to failure, derived by symrel.

    Parameters: Delta, a_1, a_2, b.
    Conditions:
      Delta must lie between 0 and 1.
      a_1 must be positive.
      b must be positive.
      a_2 must be positive.
    """
    [Delta, a_1, a_2, b] = _arrays(Delta, a_1, a_2, b)
    with np.errstate(all="ignore"):
        _require((Delta >= 0.0) & (Delta <= 1.0), 'Delta must lie between 0 and 1')
        _require(a_1 > 0.0, 'a_1 must be positive')
        _require(b > 0.0, 'b must be positive')
        _require(a_2 > 0.0, 'a_2 must be positive')
        v1 = np.power(2.0, (-1.0) / b)
        v2 = special.gamma(1.0 + 1.0 / b)
        v3 = Delta * (a_1 * v1) * v2 + (1.0 - Delta) * (a_2 * v1) * v2
        return _checked(np.where(np.abs(v3) < np.inf, v3, np.nan), Delta)


def ivanov_7(Delta, a_1, a_2, b):
    """The gain from selective assembly, derived by symrel.

    Parameters: Delta, a_1, a_2, b.
    Conditions:
      Delta must lie between 0 and 1.
      a_1 must be positive.
      b must be positive.
      a_2 must be positive.
    """
    [Delta, a_1, a_2, b] = _arrays(Delta, a_1, a_2, b)
    with np.errstate(all="ignore"):
        _require((Delta >= 0.0) & (Delta <= 1.0), 'Delta must lie between 0 and 1')
        _require(a_1 > 0.0, 'a_1 must be positive')
        _require(b > 0.0, 'b must be positive')
        _require(a_2 > 0.0, 'a_2 must be positive')
        v1 = (-1.0) / b
        v2 = np.power(2.0, v1)
        v3 = a_1 * v2
        v4 = special.gamma(1.0 + 1.0 / b)
        v5 = 1.0 - Delta
        v6 = a_2 * v2
        v7 = Delta * v3 * v4 + v5 * v6 * v4
        v8 = np.minimum(a_1, a_2)
        v9 = 2.0 * Delta * v5 * (v8 * np.power(np.power(v8 / a_1, b) + np.power(v8 / a_2, b), v1))
        v10 = np.power(Delta, 2.0) * v3 * v4 + v9 * v4 + np.power(v5, 2.0) * v6 * v4
        return _checked(np.where(np.abs(v7) < np.inf, v7, np.nan) / np.where(np.abs(v10) < np.inf, v10, np.nan), Delta)


def ivanov_8(t, Delta_1, Delta_2, a_1, a_2, a_3, b):
    """Reliability, derived by symrel.

    Parameters: t, Delta_1, Delta_2, a_1, a_2, a_3, b.
    Conditions:
      t must not be negative.
      Delta_1 must lie between 0 and 1.
      Delta_2 must lie between 0 and 1.
      1 - Delta_1 - Delta_2 must lie between 0 and 1.
      a_1 must be positive.
      b must be positive.
      a_2 must be positive.
      a_3 must be positive.
    """
    [t, Delta_1, Delta_2, a_1, a_2, a_3, b] = _arrays(t, Delta_1, Delta_2, a_1, a_2, a_3, b)
    with np.errstate(all="ignore"):
        _require(t >= 0.0, 't must not be negative')
        _require((Delta_1 >= 0.0) & (Delta_1 <= 1.0), 'Delta_1 must lie between 0 and 1')
        _require((Delta_2 >= 0.0) & (Delta_2 <= 1.0), 'Delta_2 must lie between 0 and 1')
        _require((1.0 - Delta_1 - Delta_2 + (1.0 - (1.0 - Delta_1 - (1.0 - Delta_1 - 1.0)) + (-Delta_1 - (1.0 - Delta_1 - 1.0))) >= -1e-15) & (1.0 - Delta_1 - Delta_2 + (1.0 - (1.0 - Delta_1 - (1.0 - Delta_1 - 1.0)) + (-Delta_1 - (1.0 - Delta_1 - 1.0))) <= 1.000000000000001), '1 - Delta_1 - Delta_2 must lie between 0 and 1')
        _require(a_1 > 0.0, 'a_1 must be positive')
        _require(b > 0.0, 'b must be positive')
        _require(a_2 > 0.0, 'a_2 must be positive')
        _require(a_3 > 0.0, 'a_3 must be positive')
        v1 = Delta_1 * np.exp(-np.power(t / a_1, b)) + Delta_2 * np.exp(-np.power(t / a_2, b))
        v2 = 1.0 - Delta_1
        v3 = v2 - 1.0
        v4 = (v2 - Delta_2 + (1.0 - (v2 - v3) + (-Delta_1 - v3))) * np.exp(-np.power(t / a_3, b))
        return _checked(v1 + v4, t)


def ivanov_8_mean_life(Delta_1, Delta_2, a_1, a_2, a_3, b):
    """The mean time to failure, derived by symrel.

    Parameters: Delta_1, Delta_2, a_1, a_2, a_3, b.
    Conditions:
      Delta_1 must lie between 0 and 1.
      Delta_2 must lie between 0 and 1.
      1 - Delta_1 - Delta_2 must lie between 0 and 1.
      a_1 must be positive.
      b must be positive.
      a_2 must be positive.
      a_3 must be positive.
    """
    [Delta_1, Delta_2, a_1, a_2, a_3, b] = _arrays(Delta_1, Delta_2, a_1, a_2, a_3, b)
    with np.errstate(all="ignore"):
        _require((Delta_1 >= 0.0) & (Delta_1 <= 1.0), 'Delta_1 must lie between 0 and 1')
        _require((Delta_2 >= 0.0) & (Delta_2 <= 1.0), 'Delta_2 must lie between 0 and 1')
        _require((1.0 - Delta_1 - Delta_2 + (1.0 - (1.0 - Delta_1 - (1.0 - Delta_1 - 1.0)) + (-Delta_1 - (1.0 - Delta_1 - 1.0))) >= -1e-15) & (1.0 - Delta_1 - Delta_2 + (1.0 - (1.0 - Delta_1 - (1.0 - Delta_1 - 1.0)) + (-Delta_1 - (1.0 - Delta_1 - 1.0))) <= 1.000000000000001), '1 - Delta_1 - Delta_2 must lie between 0 and 1')
        _require(a_1 > 0.0, 'a_1 must be positive')
        _require(b > 0.0, 'b must be positive')
        _require(a_2 > 0.0, 'a_2 must be positive')
        _require(a_3 > 0.0, 'a_3 must be positive')
        v1 = special.gamma(1.0 + 1.0 / b)
        v2 = 1.0 - Delta_1
        v3 = v2 - 1.0
        v4 = Delta_1 * a_1 * v1 + Delta_2 * a_2 * v1 + (v2 - Delta_2 + (1.0 - (v2 - v3) + (-Delta_1 - v3))) * a_3 * v1
        return _checked(np.where(np.abs(v4) < np.inf, v4, np.nan), Delta_1)


def ivanov_9(t, Delta_1, Delta_2, a_1, a_2, a_3, b):
    """Reliability, derived by symrel.

    Parameters: t, Delta_1, Delta_2, a_1, a_2, a_3, b.
    Conditions:
      t must not be negative.
      Delta_1 must lie between 0 and 1.
      Delta_2 must lie between 0 and 1.
      1 - Delta_1 - Delta_2 must lie between 0 and 1.
      a_1 must be positive.
      b must be positive.
      a_2 must be positive.
      a_3 must be positive.
    """
    [t, Delta_1, Delta_2, a_1, a_2, a_3, b] = _arrays(t, Delta_1, Delta_2, a_1, a_2, a_3, b)
    with np.errstate(all="ignore"):
        _require(t >= 0.0, 't must not be negative')
        _require((Delta_1 >= 0.0) & (Delta_1 <= 1.0), 'Delta_1 must lie between 0 and 1')
        _require((Delta_2 >= 0.0) & (Delta_2 <= 1.0), 'Delta_2 must lie between 0 and 1')
        _require((1.0 - Delta_1 - Delta_2 + (1.0 - (1.0 - Delta_1 - (1.0 - Delta_1 - 1.0)) + (-Delta_1 - (1.0 - Delta_1 - 1.0))) >= -1e-15) & (1.0 - Delta_1 - Delta_2 + (1.0 - (1.0 - Delta_1 - (1.0 - Delta_1 - 1.0)) + (-Delta_1 - (1.0 - Delta_1 - 1.0))) <= 1.000000000000001), '1 - Delta_1 - Delta_2 must lie between 0 and 1')
        _require(a_1 > 0.0, 'a_1 must be positive')
        _require(b > 0.0, 'b must be positive')
        _require(a_2 > 0.0, 'a_2 must be positive')
        _require(a_3 > 0.0, 'a_3 must be positive')
        v1 = Delta_1 * np.exp(-np.power(t / a_1, b)) + Delta_2 * np.exp(-np.power(t / a_2, b))
        v2 = 1.0 - Delta_1
        v3 = v2 - 1.0
        v4 = (v2 - Delta_2 + (1.0 - (v2 - v3) + (-Delta_1 - v3))) * np.exp(-np.power(t / a_3, b))
        v5 = v1 + v4
        return _checked(v5 * v5, t)


def ivanov_10(Delta_1, Delta_2, a_1, a_2, a_3, b):
    """The mean time to failure, derived by symrel.

    Parameters: Delta_1, Delta_2, a_1, a_2, a_3, b.
    Conditions:
      Delta_1 must lie between 0 and 1.
      Delta_2 must lie between 0 and 1.
      1 - Delta_1 - Delta_2 must lie between 0 and 1.
      a_1 must be positive.
      b must be positive.
      a_2 must be positive.
      a_3 must be positive.
    """
    [Delta_1, Delta_2, a_1, a_2, a_3, b] = _arrays(Delta_1, Delta_2, a_1, a_2, a_3, b)
    with np.errstate(all="ignore"):
        _require((Delta_1 >= 0.0) & (Delta_1 <= 1.0), 'Delta_1 must lie between 0 and 1')
        _require((Delta_2 >= 0.0) & (Delta_2 <= 1.0), 'Delta_2 must lie between 0 and 1')
        _require((1.0 - Delta_1 - Delta_2 + (1.0 - (1.0 - Delta_1 - (1.0 - Delta_1 - 1.0)) + (-Delta_1 - (1.0 - Delta_1 - 1.0))) >= -1e-15) & (1.0 - Delta_1 - Delta_2 + (1.0 - (1.0 - Delta_1 - (1.0 - Delta_1 - 1.0)) + (-Delta_1 - (1.0 - Delta_1 - 1.0))) <= 1.000000000000001), '1 - Delta_1 - Delta_2 must lie between 0 and 1')
        _require(a_1 > 0.0, 'a_1 must be positive')
        _require(b > 0.0, 'b must be positive')
        _require(a_2 > 0.0, 'a_2 must be positive')
        _require(a_3 > 0.0, 'a_3 must be positive')
        v1 = (-1.0) / b
        v2 = np.power(2.0, v1)
        v3 = special.gamma(1.0 + 1.0 / b)
        v4 = 2.0 * Delta_1
        v5 = np.minimum(a_1, a_2)
        v6 = v4 * Delta_2 * (v5 * np.power(np.power(v5 / a_1, b) + np.power(v5 / a_2, b), v1))
        v7 = 1.0 - Delta_1
        v8 = v7 - 1.0
        v9 = v7 - Delta_2 + (1.0 - (v7 - v8) + (-Delta_1 - v8))
        v10 = np.minimum(a_1, a_3)
        v11 = v4 * v9 * (v10 * np.power(np.power(v10 / a_1, b) + np.power(v10 / a_3, b), v1))
        v12 = np.power(Delta_1, 2.0) * (a_1 * v2) * v3 + v6 * v3 + v11 * v3 + np.power(Delta_2, 2.0) * (a_2 * v2) * v3
        v13 = np.minimum(a_2, a_3)
        v14 = 2.0 * Delta_2 * v9 * (v13 * np.power(np.power(v13 / a_2, b) + np.power(v13 / a_3, b), v1))
        v15 = v12 + v14 * v3 + np.power(v9, 2.0) * (a_3 * v2) * v3
        return _checked(np.where(np.abs(v15) < np.inf, v15, np.nan), Delta_1)


def ivanov_11_reliability(t, Delta_1, Delta_2, a_1, a_2, a_3, b):
    """Reliability, derived by symrel.

    Parameters: t, Delta_1, Delta_2, a_1, a_2, a_3, b.
    Conditions:
      t must not be negative.
      Delta_1 must lie between 0 and 1.
      Delta_2 must lie between 0 and 1.
      1 - Delta_1 - Delta_2 must lie between 0 and 1.
      a_1 must be positive.
      b must be positive.
      a_2 must be positive.
      a_3 must be positive.
    """
    [t, Delta_1, Delta_2, a_1, a_2, a_3, b] = _arrays(t, Delta_1, Delta_2, a_1, a_2, a_3, b)
    with np.errstate(all="ignore"):
        _require(t >= 0.0, 't must not be negative')
        _require((Delta_1 >= 0.0) & (Delta_1 <= 1.0), 'Delta_1 must lie between 0 and 1')
        _require((Delta_2 >= 0.0) & (Delta_2 <= 1.0), 'Delta_2 must lie between 0 and 1')
        _require((1.0 - Delta_1 - Delta_2 + (1.0 - (1.0 - Delta_1 - (1.0 - Delta_1 - 1.0)) + (-Delta_1 - (1.0 - Delta_1 - 1.0))) >= -1e-15) & (1.0 - Delta_1 - Delta_2 + (1.0 - (1.0 - Delta_1 - (1.0 - Delta_1 - 1.0)) + (-Delta_1 - (1.0 - Delta_1 - 1.0))) <= 1.000000000000001), '1 - Delta_1 - Delta_2 must lie between 0 and 1')
        _require(a_1 > 0.0, 'a_1 must be positive')
        _require(b > 0.0, 'b must be positive')
        _require(a_2 > 0.0, 'a_2 must be positive')
        _require(a_3 > 0.0, 'a_3 must be positive')
        v1 = np.exp(-np.power(t / a_1, b))
        v2 = np.exp(-np.power(t / a_2, b))
        v3 = 1.0 - Delta_1
        v4 = v3 - 1.0
        v5 = np.exp(-np.power(t / a_3, b))
        return _checked(Delta_1 * (v1 * v1) + Delta_2 * (v2 * v2) + (v3 - Delta_2 + (1.0 - (v3 - v4) + (-Delta_1 - v4))) * (v5 * v5), t)


def ivanov_11(Delta_1, Delta_2, a_1, a_2, a_3, b):
    """The mean time to failure, derived by symrel.

    Parameters: Delta_1, Delta_2, a_1, a_2, a_3, b.
    Conditions:
      Delta_1 must lie between 0 and 1.
      Delta_2 must lie between 0 and 1.
      1 - Delta_1 - Delta_2 must lie between 0 and 1.
      a_1 must be positive.
      b must be positive.
      a_2 must be positive.
      a_3 must be positive.
    """
    [Delta_1, Delta_2, a_1, a_2, a_3, b] = _arrays(Delta_1, Delta_2, a_1, a_2, a_3, b)
    with np.errstate(all="ignore"):
        _require((Delta_1 >= 0.0) & (Delta_1 <= 1.0), 'Delta_1 must lie between 0 and 1')
        _require((Delta_2 >= 0.0) & (Delta_2 <= 1.0), 'Delta_2 must lie between 0 and 1')
        _require((1.0 - Delta_1 - Delta_2 + (1.0 - (1.0 - Delta_1 - (1.0 - Delta_1 - 1.0)) + (-Delta_1 - (1.0 - Delta_1 - 1.0))) >= -1e-15) & (1.0 - Delta_1 - Delta_2 + (1.0 - (1.0 - Delta_1 - (1.0 - Delta_1 - 1.0)) + (-Delta_1 - (1.0 - Delta_1 - 1.0))) <= 1.000000000000001), '1 - Delta_1 - Delta_2 must lie between 0 and 1')
        _require(a_1 > 0.0, 'a_1 must be positive')
        _require(b > 0.0, 'b must be positive')
        _require(a_2 > 0.0, 'a_2 must be positive')
        _require(a_3 > 0.0, 'a_3 must be positive')
        v1 = np.power(2.0, (-1.0) / b)
        v2 = special.gamma(1.0 + 1.0 / b)
        v3 = 1.0 - Delta_1
        v4 = v3 - 1.0
        v5 = Delta_1 * (a_1 * v1) * v2 + Delta_2 * (a_2 * v1) * v2 + (v3 - Delta_2 + (1.0 - (v3 - v4) + (-Delta_1 - v4))) * (a_3 * v1) * v2
        return _checked(np.where(np.abs(v5) < np.inf, v5, np.nan), Delta_1)


def ivanov_12(Delta_1, Delta_2, a_1, a_2, a_3, b):
    """The gain from selective assembly, derived by symrel.

    Parameters: Delta_1, Delta_2, a_1, a_2, a_3, b.
    Conditions:
      Delta_1 must lie between 0 and 1.
      Delta_2 must lie between 0 and 1.
      1 - Delta_1 - Delta_2 must lie between 0 and 1.
      a_1 must be positive.
      b must be positive.
      a_2 must be positive.
      a_3 must be positive.
    """
    [Delta_1, Delta_2, a_1, a_2, a_3, b] = _arrays(Delta_1, Delta_2, a_1, a_2, a_3, b)
    with np.errstate(all="ignore"):
        _require((Delta_1 >= 0.0) & (Delta_1 <= 1.0), 'Delta_1 must lie between 0 and 1')
        _require((Delta_2 >= 0.0) & (Delta_2 <= 1.0), 'Delta_2 must lie between 0 and 1')
        _require((1.0 - Delta_1 - Delta_2 + (1.0 - (1.0 - Delta_1 - (1.0 - Delta_1 - 1.0)) + (-Delta_1 - (1.0 - Delta_1 - 1.0))) >= -1e-15) & (1.0 - Delta_1 - Delta_2 + (1.0 - (1.0 - Delta_1 - (1.0 - Delta_1 - 1.0)) + (-Delta_1 - (1.0 - Delta_1 - 1.0))) <= 1.000000000000001), '1 - Delta_1 - Delta_2 must lie between 0 and 1')
        _require(a_1 > 0.0, 'a_1 must be positive')
        _require(b > 0.0, 'b must be positive')
        _require(a_2 > 0.0, 'a_2 must be positive')
        _require(a_3 > 0.0, 'a_3 must be positive')
        v1 = (-1.0) / b
        v2 = np.power(2.0, v1)
        v3 = a_1 * v2
        v4 = special.gamma(1.0 + 1.0 / b)
        v5 = a_2 * v2
        v6 = 1.0 - Delta_1
        v7 = v6 - 1.0
        v8 = v6 - Delta_2 + (1.0 - (v6 - v7) + (-Delta_1 - v7))
        v9 = a_3 * v2
        v10 = Delta_1 * v3 * v4 + Delta_2 * v5 * v4 + v8 * v9 * v4
        v11 = 2.0 * Delta_1
        v12 = np.minimum(a_1, a_2)
        v13 = v11 * Delta_2 * (v12 * np.power(np.power(v12 / a_1, b) + np.power(v12 / a_2, b), v1))
        v14 = np.minimum(a_1, a_3)
        v15 = v11 * v8 * (v14 * np.power(np.power(v14 / a_1, b) + np.power(v14 / a_3, b), v1))
        v16 = np.power(Delta_1, 2.0) * v3 * v4 + v13 * v4 + v15 * v4 + np.power(Delta_2, 2.0) * v5 * v4
        v17 = np.minimum(a_2, a_3)
        v18 = 2.0 * Delta_2 * v8 * (v17 * np.power(np.power(v17 / a_2, b) + np.power(v17 / a_3, b), v1))
        v19 = v16 + v18 * v4 + np.power(v8, 2.0) * v9 * v4
        return _checked(np.where(np.abs(v10) < np.inf, v10, np.nan) / np.where(np.abs(v19) < np.inf, v19, np.nan), Delta_1)


def ivanov_7_any_n(Delta, a_1, a_2, b, n):
    """The gain from selective assembly, derived by symrel.

    Parameters: Delta, a_1, a_2, b, n.
    Conditions:
      Delta must lie between 0 and 1.
      a_1 must be positive.
      b must be positive.
      a_2 must be positive.
      n must be a whole number, 1 or more.
    """
    [Delta, a_1, a_2, b, n] = _arrays(Delta, a_1, a_2, b, n)
    with np.errstate(all="ignore"):
        _require((Delta >= 0.0) & (Delta <= 1.0), 'Delta must lie between 0 and 1')
        _require(a_1 > 0.0, 'a_1 must be positive')
        _require(b > 0.0, 'b must be positive')
        _require(a_2 > 0.0, 'a_2 must be positive')
        _require((n >= 1.0) & ((n) % 1 == 0), 'n must be a whole number, 1 or more')
        v1 = special.gamma(1.0 + 1.0 / b)
        v2 = 1.0 - Delta
        v3 = np.where(np.abs(v1) < np.inf, v1, np.nan) * (np.power(n, (-1.0) / b) * (Delta * a_1 + a_2 * v2))
        v4 = _integrate(ivanov_7_any_n_body1, -5.1, 4.052087268141602, 16.0, n, Delta, a_1, b, v2, a_2)
        return _checked(np.where(np.abs(v3) < np.inf, v3, np.nan) / np.where(np.abs(v4) < np.inf, v4, np.nan), Delta)


def ivanov_7_any_n_body1(x0, x1, x2, x3, x4, x5, x6):
    v1 = np.exp(8.0 * np.sinh(x0))
    v2 = -np.power(v1 / x3, x4)
    v3 = -np.power(v1 / x6, x4)
    v4 = x2 * (-np.expm1(v2)) + x5 * (-np.expm1(v3))
    v5 = np.where(v4 < 0.5, np.log1p(-v4), np.log(x2 * np.exp(v2) + x5 * np.exp(v3)))
    return np.exp(x1 * np.maximum(v5, -800.0)) * (v1 * 8.0 * np.cosh(x0))


def ivanov_pair(R_e, r):
    """The reliability of a series system by the doubling rule, derived by symrel.

    Parameters: R_e, r.
    Conditions:
      R_e must lie between 0 and 1.
      r must lie between 0 and 1.
    """
    [R_e, r] = _arrays(R_e, r)
    with np.errstate(all="ignore"):
        _require((R_e >= 0.0) & (R_e <= 1.0), 'R_e must lie between 0 and 1')
        _require((r >= 0.0) & (r <= 1.0), 'r must lie between 0 and 1')
        v1 = 1.0 - R_e
        v2 = R_e * (R_e + r * v1)
        v3 = v1 * (1.0 + (1.0 - r) * R_e)
        return _checked(np.where(v2 < v3, v2, 1.0 - v3), R_e)


def ivanov_pair_inverse(R_c, r):
    """The reliability that each element needs by the doubling rule, derived by symrel.

    Parameters: R_c, r.
    Conditions:
      R_c must lie between 0 and 1.
      r must lie between 0 and 1.
      R_c + r must be positive.
    """
    [R_c, r] = _arrays(R_c, r)
    with np.errstate(all="ignore"):
        _require((R_c >= 0.0) & (R_c <= 1.0), 'R_c must lie between 0 and 1')
        _require((r >= 0.0) & (r <= 1.0), 'r must lie between 0 and 1')
        _require(R_c + r > 0.0, 'R_c + r must be positive')
        return _checked(2.0 * R_c / (r + np.sqrt(r * r + 4.0 * (1.0 - r) * R_c)), R_c)


def ivanov_doubling_1024(R_c, r):
    """The reliability that each element needs by the doubling rule, derived by symrel.

    Parameters: R_c, r.
    Conditions:
      R_c must lie between 0 and 1.
      r must lie between 0 and 1.
      R_c + r must be positive.
      The rule reuses the correlation r at each doubling; common_load gives the exact result.
    """
    [R_c, r] = _arrays(R_c, r)
    with np.errstate(all="ignore"):
        _require((R_c >= 0.0) & (R_c <= 1.0), 'R_c must lie between 0 and 1')
        _require((r >= 0.0) & (r <= 1.0), 'r must lie between 0 and 1')
        _require(R_c + r > 0.0, 'R_c + r must be positive')
        v1 = r * r
        v2 = 4.0 * (1.0 - r)
        v3 = 2.0 * R_c / (r + np.sqrt(v1 + v2 * R_c))
        v4 = 2.0 * v3 / (r + np.sqrt(v1 + v2 * v3))
        v5 = 2.0 * v4 / (r + np.sqrt(v1 + v2 * v4))
        v6 = 2.0 * v5 / (r + np.sqrt(v1 + v2 * v5))
        v7 = 2.0 * v6 / (r + np.sqrt(v1 + v2 * v6))
        v8 = 2.0 * v7 / (r + np.sqrt(v1 + v2 * v7))
        v9 = 2.0 * v8 / (r + np.sqrt(v1 + v2 * v8))
        v10 = 2.0 * v9 / (r + np.sqrt(v1 + v2 * v9))
        v11 = 2.0 * v10 / (r + np.sqrt(v1 + v2 * v10))
        return _checked(2.0 * v11 / (r + np.sqrt(v1 + v2 * v11)), R_c)


def ivanov_independent(R_e, n):
    """Reliability, derived by symrel.

    Parameters: R_e, n.
    Conditions:
      R_e must lie between 0 and 1.
      n must be a whole number, 1 or more.
    """
    [R_e, n] = _arrays(R_e, n)
    with np.errstate(all="ignore"):
        _require((R_e >= 0.0) & (R_e <= 1.0), 'R_e must lie between 0 and 1')
        _require((n >= 1.0) & ((n) % 1 == 0), 'n must be a whole number, 1 or more')
        v1 = 1.0 - R_e
        return _checked(np.exp(n * np.maximum(np.where(v1 < 0.5, np.log1p(-v1), np.log(R_e)), -800.0)), R_e)


def ivanov_correlation(sigma_N, sigma_R):
    """The correlation of safety margins under a common load, derived by symrel.

    Parameters: sigma_N, sigma_R.
    Conditions:
      sigma_R must not be negative.
      sigma_N must not be negative.
      sigma_N + sigma_R must be positive.
    """
    [sigma_N, sigma_R] = _arrays(sigma_N, sigma_R)
    with np.errstate(all="ignore"):
        _require(sigma_R >= 0.0, 'sigma_R must not be negative')
        _require(sigma_N >= 0.0, 'sigma_N must not be negative')
        _require(sigma_N + sigma_R > 0.0, 'sigma_N + sigma_R must be positive')
        v1 = np.maximum(sigma_R, sigma_N)
        v2 = np.power(sigma_N / v1, 2.0)
        return _checked(v2 / (np.power(sigma_R / v1, 2.0) + v2), sigma_N)


def ivanov_common_load(R_e, n, r):
    """Reliability, derived by symrel.

    Parameters: R_e, n, r.
    Conditions:
      R_e must lie between 0 and 1.
      n must be a whole number, 1 or more.
      r must be at least 0 and below 1.
    """
    [R_e, n, r] = _arrays(R_e, n, r)
    with np.errstate(all="ignore"):
        _require((R_e >= 0.0) & (R_e <= 1.0), 'R_e must lie between 0 and 1')
        _require((n >= 1.0) & ((n) % 1 == 0), 'n must be a whole number, 1 or more')
        _require((r >= 0.0) & (r < 1.0), 'r must be at least 0 and below 1')
        v1 = np.sqrt(r)
        v2 = np.sqrt(1.0 - r)
        return _checked(_integrate(ivanov_common_load_body1, -39.0, 39.0, 12.0 + v1 / v2 * np.sqrt(n) / 2.0, n, np.where(R_e < 0.5, special.ndtri(R_e), -special.ndtri(1.0 - R_e)), v1, v2), R_e)


def ivanov_common_load_body1(x0, x1, x2, x3, x4):
    v1 = (x2 - x3 * x0) / x4
    v2 = special.erfc(v1 / 1.4142135623730951) / 2.0
    v3 = np.where(v2 < 0.5, np.log1p(-v2), np.log(special.erfc((-v1) / 1.4142135623730951) / 2.0))
    return np.exp(x1 * np.maximum(v3, -800.0)) * (np.exp((-x0) * x0 / 2.0) / 2.5066282746310002)


def aulin_1_bridge(dP, p_a, p_b, p_d, p_e):
    """The gain from better components, derived by symrel.

    Parameters: dP, p_a, p_b, p_d, p_e.
    Conditions:
      p_a must lie between 0 and 1.
      p_d must lie between 0 and 1.
      p_b must lie between 0 and 1.
      p_e must lie between 0 and 1.
    """
    [dP, p_a, p_b, p_d, p_e] = _arrays(dP, p_a, p_b, p_d, p_e)
    with np.errstate(all="ignore"):
        _require((p_a >= 0.0) & (p_a <= 1.0), 'p_a must lie between 0 and 1')
        _require((p_d >= 0.0) & (p_d <= 1.0), 'p_d must lie between 0 and 1')
        _require((p_b >= 0.0) & (p_b <= 1.0), 'p_b must lie between 0 and 1')
        _require((p_e >= 0.0) & (p_e <= 1.0), 'p_e must lie between 0 and 1')
        return _checked(p_a * ((1.0 - p_d) * ((1.0 - p_b) * (p_e * dP))) + (1.0 - p_a) * (p_d * (p_b * ((1.0 - p_e) * dP))), dP)


def aulin_2():
    """A derivative in the components' reliabilities, derived by symrel.

    Parameters: none.
    """
    with np.errstate(all="ignore"):
        return _checked(0.25)


def aulin_3(m):
    """Reliability, derived by symrel.

    Parameters: m.
    Conditions:
      m must be a whole number, 1 or more.
    """
    [m] = _arrays(m)
    with np.errstate(all="ignore"):
        _require((m >= 1.0) & ((m) % 1 == 0), 'm must be a whole number, 1 or more')
        return _checked(np.exp(m * (-0.6931471805599453)), m)


def aulin_4(dP_1, dP_2, dP_3):
    """The gain from better components, derived by symrel.

    Parameters: dP_1, dP_2, dP_3.
    Conditions:
      0.5 + dP_1 must lie between 0 and 1.
      0.5 + dP_2 must lie between 0 and 1.
      0.5 + dP_3 must lie between 0 and 1.
    """
    [dP_1, dP_2, dP_3] = _arrays(dP_1, dP_2, dP_3)
    with np.errstate(all="ignore"):
        _require((0.5 + dP_1 >= -1e-15) & (0.5 + dP_1 <= 1.000000000000001), '0.5 + dP_1 must lie between 0 and 1')
        _require((0.5 + dP_2 >= -1e-15) & (0.5 + dP_2 <= 1.000000000000001), '0.5 + dP_2 must lie between 0 and 1')
        _require((0.5 + dP_3 >= -1e-15) & (0.5 + dP_3 <= 1.000000000000001), '0.5 + dP_3 must lie between 0 and 1')
        v1 = np.abs(dP_1)
        v2 = dP_1 * 32768.0
        v3 = np.abs(dP_2)
        v4 = dP_2 * 32768.0
        v5 = np.where(1.0 < v1, 1.0, v2 - np.floor(v2)) + np.where(1.0 < v3, 1.0, v4 - np.floor(v4))
        v6 = np.abs(dP_3)
        v7 = dP_3 * 32768.0
        v8 = 0.5 + dP_1
        v9 = 0.5 + dP_2
        v10 = v8 * (v9 * dP_3 + dP_2 * 0.5) + dP_1 * 0.25
        v11 = v10 + (np.abs(v8) * (np.abs(v9) * v6 + v3 * 0.5) + v1 * 0.25) * 1.854102e-15
        v12 = np.where(0.0 < v5 + np.where(1.0 < v6, 1.0, v7 - np.floor(v7)), v11, v10)
        return _checked(np.where(np.abs(v12 - v10) < 1e-10 * np.abs(v10) + 1e-318, v10, np.nan), dP_1)


def aulin_5(dP):
    """The gain from better components, derived by symrel.

    Parameters: dP.
    Conditions:
      0.5 + dP must lie between 0 and 1.
    """
    [dP] = _arrays(dP)
    with np.errstate(all="ignore"):
        _require((0.5 + dP >= -1e-15) & (0.5 + dP <= 1.000000000000001), '0.5 + dP must lie between 0 and 1')
        v1 = 0.5 + dP
        return _checked(v1 * (v1 * dP + dP * 0.5) + dP * 0.25, dP)


def aulin_6_series(dp_a, dp_b, dp_c, p_a, p_b, p_c):
    """The gain from better components, derived by symrel.

    Parameters: dp_a, dp_b, dp_c, p_a, p_b, p_c.
    Conditions:
      p_a must lie between 0 and 1.
      p_b must lie between 0 and 1.
      p_c must lie between 0 and 1.
      p_a + dp_a must lie between 0 and 1.
      p_b + dp_b must lie between 0 and 1.
      p_c + dp_c must lie between 0 and 1.
    """
    [dp_a, dp_b, dp_c, p_a, p_b, p_c] = _arrays(dp_a, dp_b, dp_c, p_a, p_b, p_c)
    with np.errstate(all="ignore"):
        _require((p_a >= 0.0) & (p_a <= 1.0), 'p_a must lie between 0 and 1')
        _require((p_b >= 0.0) & (p_b <= 1.0), 'p_b must lie between 0 and 1')
        _require((p_c >= 0.0) & (p_c <= 1.0), 'p_c must lie between 0 and 1')
        _require((dp_a + p_a >= -1e-15) & (dp_a + p_a <= 1.000000000000001), 'p_a + dp_a must lie between 0 and 1')
        _require((dp_b + p_b >= -1e-15) & (dp_b + p_b <= 1.000000000000001), 'p_b + dp_b must lie between 0 and 1')
        _require((dp_c + p_c >= -1e-15) & (dp_c + p_c <= 1.000000000000001), 'p_c + dp_c must lie between 0 and 1')
        v1 = np.abs(p_c)
        v2 = p_c * 65536.0
        v3 = np.abs(p_b)
        v4 = p_b * 65536.0
        v5 = np.where(1.0 < v1, 1.0, v2 - np.floor(v2)) + np.where(1.0 < v3, 1.0, v4 - np.floor(v4))
        v6 = np.abs(dp_a)
        v7 = dp_a * 65536.0
        v8 = np.abs(dp_b)
        v9 = dp_b * 65536.0
        v10 = v5 + np.where(1.0 < v6, 1.0, v7 - np.floor(v7)) + np.where(1.0 < v8, 1.0, v9 - np.floor(v9))
        v11 = np.abs(dp_c)
        v12 = dp_c * 65536.0
        v13 = p_a * 65536.0
        v14 = v10 + np.where(1.0 < v11, 1.0, v12 - np.floor(v12)) + np.where(1.0 < np.abs(p_a), 1.0, v13 - np.floor(v13))
        v15 = p_a + dp_a
        v16 = p_b + dp_b
        v17 = v15 * (v16 * dp_c + dp_b * p_c) + dp_a * (p_b * p_c)
        v18 = (np.abs(v15) * (np.abs(v16) * v11 + v8 * v1) + v6 * (v3 * v1)) * 1.854102e-15
        return _checked(np.where(np.abs(np.where(0.0 < v14, v17 + v18, v17) - v17) < 1e-10 * np.abs(v17) + 1e-318, v17, np.nan), dp_a)


def aulin_6_parallel(dp_a, dp_b, p_a, p_b):
    """The gain from better components, derived by symrel.

    Parameters: dp_a, dp_b, p_a, p_b.
    Conditions:
      p_a must lie between 0 and 1.
      p_b must lie between 0 and 1.
      p_a + dp_a must lie between 0 and 1.
      p_b + dp_b must lie between 0 and 1.
    """
    [dp_a, dp_b, p_a, p_b] = _arrays(dp_a, dp_b, p_a, p_b)
    with np.errstate(all="ignore"):
        _require((p_a >= 0.0) & (p_a <= 1.0), 'p_a must lie between 0 and 1')
        _require((p_b >= 0.0) & (p_b <= 1.0), 'p_b must lie between 0 and 1')
        _require((dp_a + p_a >= -1e-15) & (dp_a + p_a <= 1.000000000000001), 'p_a + dp_a must lie between 0 and 1')
        _require((dp_b + p_b >= -1e-15) & (dp_b + p_b <= 1.000000000000001), 'p_b + dp_b must lie between 0 and 1')
        v1 = p_b * 1048576.0
        v2 = np.abs(dp_a)
        v3 = dp_a * 1048576.0
        v4 = np.where(1.0 < np.abs(p_b), 1.0, v1 - np.floor(v1)) + np.where(1.0 < v2, 1.0, v3 - np.floor(v3))
        v5 = np.abs(dp_b)
        v6 = dp_b * 1048576.0
        v7 = p_a * 1048576.0
        v8 = v4 + np.where(1.0 < v5, 1.0, v6 - np.floor(v6)) + np.where(1.0 < np.abs(p_a), 1.0, v7 - np.floor(v7))
        v9 = 1.0 - p_a - dp_a
        v10 = 1.0 - p_b
        v11 = v9 * dp_b + dp_a * v10
        v12 = np.where(0.0 < v8, v11 + (np.abs(v9) * v5 + v2 * np.abs(v10)) * 1.854102e-15, v11)
        return _checked(np.where(np.abs(v12 - v11) < 1e-10 * np.abs(v11) + 1e-318, v11, np.nan), dp_a)


def aulin_6_2_of_3(dp_a, dp_b, dp_c, p_a, p_b, p_c):
    """The gain from better components, derived by symrel.

    Parameters: dp_a, dp_b, dp_c, p_a, p_b, p_c.
    Conditions:
      p_a must lie between 0 and 1.
      p_b must lie between 0 and 1.
      p_c must lie between 0 and 1.
      p_a + dp_a must lie between 0 and 1.
      p_b + dp_b must lie between 0 and 1.
      p_c + dp_c must lie between 0 and 1.
    """
    [dp_a, dp_b, dp_c, p_a, p_b, p_c] = _arrays(dp_a, dp_b, dp_c, p_a, p_b, p_c)
    with np.errstate(all="ignore"):
        _require((p_a >= 0.0) & (p_a <= 1.0), 'p_a must lie between 0 and 1')
        _require((p_b >= 0.0) & (p_b <= 1.0), 'p_b must lie between 0 and 1')
        _require((p_c >= 0.0) & (p_c <= 1.0), 'p_c must lie between 0 and 1')
        _require((dp_a + p_a >= -1e-15) & (dp_a + p_a <= 1.000000000000001), 'p_a + dp_a must lie between 0 and 1')
        _require((dp_b + p_b >= -1e-15) & (dp_b + p_b <= 1.000000000000001), 'p_b + dp_b must lie between 0 and 1')
        _require((dp_c + p_c >= -1e-15) & (dp_c + p_c <= 1.000000000000001), 'p_c + dp_c must lie between 0 and 1')
        v1 = np.abs(p_c)
        v2 = p_c * 32768.0
        v3 = np.abs(p_b)
        v4 = p_b * 32768.0
        v5 = np.where(1.0 < v1, 1.0, v2 - np.floor(v2)) + np.where(1.0 < v3, 1.0, v4 - np.floor(v4))
        v6 = np.abs(dp_a)
        v7 = dp_a * 32768.0
        v8 = np.abs(dp_b)
        v9 = dp_b * 32768.0
        v10 = v5 + np.where(1.0 < v6, 1.0, v7 - np.floor(v7)) + np.where(1.0 < v8, 1.0, v9 - np.floor(v9))
        v11 = np.abs(dp_c)
        v12 = dp_c * 32768.0
        v13 = p_a * 32768.0
        v14 = v10 + np.where(1.0 < v11, 1.0, v12 - np.floor(v12)) + np.where(1.0 < np.abs(p_a), 1.0, v13 - np.floor(v13))
        v15 = p_a + dp_a
        v16 = 1.0 - p_b
        v17 = v16 - dp_b
        v18 = 1.0 - p_c
        v19 = 1.0 - p_a - dp_a
        v20 = p_b + dp_b
        v21 = v15 * (v17 * dp_c + dp_b * v18) + v19 * (v20 * dp_c + dp_b * p_c) + dp_a * (p_b * v18 + v16 * p_c)
        v22 = np.abs(v18)
        v23 = np.abs(v15) * (np.abs(v17) * v11 + v8 * v22) + np.abs(v19) * (np.abs(v20) * v11 + v8 * v1)
        v24 = np.where(0.0 < v14, v21 + (v23 + v6 * (v3 * v22 + np.abs(v16) * v1)) * 1.854102e-15, v21)
        return _checked(np.where(np.abs(v24 - v21) < 1e-10 * np.abs(v21) + 1e-318, v21, np.nan), dp_a)


def aulin_6_bridge(dp_a, dp_b, dp_c, dp_d, dp_e, p_a, p_b, p_c, p_d, p_e):
    """The gain from better components, derived by symrel.

    Parameters: dp_a, dp_b, dp_c, dp_d, dp_e, p_a, p_b, p_c, p_d, p_e.
    Conditions:
      p_a must lie between 0 and 1.
      p_d must lie between 0 and 1.
      p_b must lie between 0 and 1.
      p_e must lie between 0 and 1.
      p_c must lie between 0 and 1.
      p_a + dp_a must lie between 0 and 1.
      p_d + dp_d must lie between 0 and 1.
      p_b + dp_b must lie between 0 and 1.
      p_e + dp_e must lie between 0 and 1.
      p_c + dp_c must lie between 0 and 1.
    """
    [dp_a, dp_b, dp_c, dp_d, dp_e, p_a, p_b, p_c, p_d, p_e] = _arrays(dp_a, dp_b, dp_c, dp_d, dp_e, p_a, p_b, p_c, p_d, p_e)
    with np.errstate(all="ignore"):
        _require((p_a >= 0.0) & (p_a <= 1.0), 'p_a must lie between 0 and 1')
        _require((p_d >= 0.0) & (p_d <= 1.0), 'p_d must lie between 0 and 1')
        _require((p_b >= 0.0) & (p_b <= 1.0), 'p_b must lie between 0 and 1')
        _require((p_e >= 0.0) & (p_e <= 1.0), 'p_e must lie between 0 and 1')
        _require((p_c >= 0.0) & (p_c <= 1.0), 'p_c must lie between 0 and 1')
        _require((dp_a + p_a >= -1e-15) & (dp_a + p_a <= 1.000000000000001), 'p_a + dp_a must lie between 0 and 1')
        _require((dp_d + p_d >= -1e-15) & (dp_d + p_d <= 1.000000000000001), 'p_d + dp_d must lie between 0 and 1')
        _require((dp_b + p_b >= -1e-15) & (dp_b + p_b <= 1.000000000000001), 'p_b + dp_b must lie between 0 and 1')
        _require((dp_e + p_e >= -1e-15) & (dp_e + p_e <= 1.000000000000001), 'p_e + dp_e must lie between 0 and 1')
        _require((dp_c + p_c >= -1e-15) & (dp_c + p_c <= 1.000000000000001), 'p_c + dp_c must lie between 0 and 1')
        v1 = np.abs(p_c)
        v2 = p_c * 256.0
        v3 = np.abs(p_e)
        v4 = p_e * 256.0
        v5 = np.where(1.0 < v1, 1.0, v2 - np.floor(v2)) + np.where(1.0 < v3, 1.0, v4 - np.floor(v4))
        v6 = np.abs(p_b)
        v7 = p_b * 256.0
        v8 = np.abs(p_d)
        v9 = p_d * 256.0
        v10 = v5 + np.where(1.0 < v6, 1.0, v7 - np.floor(v7)) + np.where(1.0 < v8, 1.0, v9 - np.floor(v9))
        v11 = np.abs(dp_a)
        v12 = dp_a * 256.0
        v13 = np.abs(dp_d)
        v14 = dp_d * 256.0
        v15 = v10 + np.where(1.0 < v11, 1.0, v12 - np.floor(v12)) + np.where(1.0 < v13, 1.0, v14 - np.floor(v14))
        v16 = np.abs(dp_b)
        v17 = dp_b * 256.0
        v18 = np.abs(dp_e)
        v19 = dp_e * 256.0
        v20 = v15 + np.where(1.0 < v16, 1.0, v17 - np.floor(v17)) + np.where(1.0 < v18, 1.0, v19 - np.floor(v19))
        v21 = np.abs(dp_c)
        v22 = dp_c * 256.0
        v23 = p_a * 256.0
        v24 = v20 + np.where(1.0 < v21, 1.0, v22 - np.floor(v22)) + np.where(1.0 < np.abs(p_a), 1.0, v23 - np.floor(v23))
        v25 = p_a + dp_a
        v26 = 1.0 - p_d
        v27 = v26 - dp_d
        v28 = p_b + dp_b
        v29 = v28 * dp_e
        v30 = 1.0 - p_b
        v31 = v30 - dp_b
        v32 = p_e + dp_e
        v33 = 1.0 - p_c
        v34 = p_e * v33
        v35 = 1.0 - p_e
        v36 = v27 * (v29 + v31 * (v32 * dp_c + dp_e * p_c) + dp_b * v34) + dp_d * (p_b * v35 + v30 * (v34 + v35))
        v37 = 1.0 - p_a - dp_a
        v38 = p_d + dp_d
        v39 = v35 - dp_e
        v40 = v35 * p_c
        v41 = v38 * (v28 * (v39 * dp_c + dp_e * v33) + dp_b * (p_e + v40)) + v27 * (v29 + dp_b * p_e)
        v42 = v25 * v36 + v37 * (v41 + dp_d * (p_b * v40)) + dp_a * (p_d * (p_b * (v35 * v33) + v30) + v26 * (v30 * (p_e * p_c)))
        v43 = np.abs(v27)
        v44 = np.abs(v28)
        v45 = v44 * v18
        v46 = np.abs(v33)
        v47 = v3 * v46
        v48 = np.abs(v35)
        v49 = np.abs(v30)
        v50 = v43 * (v45 + np.abs(v31) * (np.abs(v32) * v21 + v18 * v1) + v16 * v47) + v13 * (v6 * v48 + v49 * (v47 + v48))
        v51 = v48 * v1
        v52 = np.abs(v38) * (v44 * (np.abs(v39) * v21 + v18 * v46) + v16 * (v3 + v51))
        v53 = np.abs(v25) * v50 + np.abs(v37) * (v52 + v43 * (v45 + v16 * v3) + v13 * (v6 * v51))
        v54 = v11 * (v8 * (v6 * (v48 * v46) + v49) + np.abs(v26) * (v49 * (v3 * v1)))
        v55 = np.abs(np.where(0.0 < v24, v42 + (v53 + v54) * 1.854102e-15, v42) - v42)
        return _checked(np.where(v55 < 1e-10 * np.abs(v42) + 1e-318, v42, np.nan), dp_a)


def aulin_7_series(P, dP):
    """The gain from better components, derived by symrel.

    Parameters: P, dP.
    Conditions:
      P must lie between 0 and 1.
      P + dP must lie between 0 and 1.
    """
    [P, dP] = _arrays(P, dP)
    with np.errstate(all="ignore"):
        _require((P >= 0.0) & (P <= 1.0), 'P must lie between 0 and 1')
        _require((P + dP >= -1e-15) & (P + dP <= 1.000000000000001), 'P + dP must lie between 0 and 1')
        v1 = P + dP
        return _checked(v1 * (v1 * dP + dP * P) + dP * (P * P), P)


def aulin_7_parallel(P, dP):
    """The gain from better components, derived by symrel.

    Parameters: P, dP.
    Conditions:
      P must lie between 0 and 1.
      P + dP must lie between 0 and 1.
    """
    [P, dP] = _arrays(P, dP)
    with np.errstate(all="ignore"):
        _require((P >= 0.0) & (P <= 1.0), 'P must lie between 0 and 1')
        _require((P + dP >= -1e-15) & (P + dP <= 1.000000000000001), 'P + dP must lie between 0 and 1')
        v1 = 1.0 - P
        return _checked((v1 - dP) * dP + dP * v1, P)


def aulin_7_2_of_3(P, dP):
    """The gain from better components, derived by symrel.

    Parameters: P, dP.
    Conditions:
      P must lie between 0 and 1.
      P + dP must lie between 0 and 1.
    """
    [P, dP] = _arrays(P, dP)
    with np.errstate(all="ignore"):
        _require((P >= 0.0) & (P <= 1.0), 'P must lie between 0 and 1')
        _require((P + dP >= -1e-15) & (P + dP <= 1.000000000000001), 'P + dP must lie between 0 and 1')
        v1 = P + dP
        v2 = 1.0 - P
        v3 = v2 - dP
        return _checked(v1 * (v3 * dP + dP * v2) + v3 * (v1 * dP + dP * P) + dP * (P * v2 + v2 * P), P)


def aulin_7_bridge(P, dP):
    """The gain from better components, derived by symrel.

    Parameters: P, dP.
    Conditions:
      P must lie between 0 and 1.
      P + dP must lie between 0 and 1.
    """
    [P, dP] = _arrays(P, dP)
    with np.errstate(all="ignore"):
        _require((P >= 0.0) & (P <= 1.0), 'P must lie between 0 and 1')
        _require((P + dP >= -1e-15) & (P + dP <= 1.000000000000001), 'P + dP must lie between 0 and 1')
        v1 = P + dP
        v2 = 1.0 - P
        v3 = v2 - dP
        v4 = v1 * dP
        v5 = v3 * (v4 + dP * P)
        v6 = P * v2
        v7 = v2 * P
        v8 = v3 * (v1 * (v1 * (v3 * dP + dP * v2) + dP * (P + v7)) + v5 + dP * (P * v7))
        return _checked(v1 * (v3 * (v4 + v5 + dP * v6) + dP * (v6 + v2 * (v6 + v2))) + v8 + dP * (P * (P * (v2 * v2) + v2) + v2 * (v2 * (P * P))), P)


def aulin_8(P):
    """The gain from duplicating components, derived by symrel.

    Parameters: P.
    Conditions:
      P must lie between 0 and 1.
    """
    [P] = _arrays(P)
    with np.errstate(all="ignore"):
        _require((P >= 0.0) & (P <= 1.0), 'P must lie between 0 and 1')
        return _checked(P * (1.0 - P), P)


def aulin_9_bridge(p_a, p_b, p_c, p_d, p_e):
    """The gain from duplicating components, derived by symrel.

    Parameters: p_a, p_b, p_c, p_d, p_e.
    Conditions:
      p_a must lie between 0 and 1.
      p_d must lie between 0 and 1.
      p_b must lie between 0 and 1.
      p_e must lie between 0 and 1.
      p_c must lie between 0 and 1.
    """
    [p_a, p_b, p_c, p_d, p_e] = _arrays(p_a, p_b, p_c, p_d, p_e)
    with np.errstate(all="ignore"):
        _require((p_a >= 0.0) & (p_a <= 1.0), 'p_a must lie between 0 and 1')
        _require((p_d >= 0.0) & (p_d <= 1.0), 'p_d must lie between 0 and 1')
        _require((p_b >= 0.0) & (p_b <= 1.0), 'p_b must lie between 0 and 1')
        _require((p_e >= 0.0) & (p_e <= 1.0), 'p_e must lie between 0 and 1')
        _require((p_c >= 0.0) & (p_c <= 1.0), 'p_c must lie between 0 and 1')
        v1 = p_c * (1.0 - p_c)
        return _checked(p_a * ((1.0 - p_d) * ((1.0 - p_b) * (p_e * v1))) + (1.0 - p_a) * (p_d * (p_b * ((1.0 - p_e) * v1))), p_a)


def aulin_10_series(p_a, p_b, p_c):
    """The gain from duplicating components, derived by symrel.

    Parameters: p_a, p_b, p_c.
    Conditions:
      p_a must lie between 0 and 1.
      p_b must lie between 0 and 1.
      p_c must lie between 0 and 1.
    """
    [p_a, p_b, p_c] = _arrays(p_a, p_b, p_c)
    with np.errstate(all="ignore"):
        _require((p_a >= 0.0) & (p_a <= 1.0), 'p_a must lie between 0 and 1')
        _require((p_b >= 0.0) & (p_b <= 1.0), 'p_b must lie between 0 and 1')
        _require((p_c >= 0.0) & (p_c <= 1.0), 'p_c must lie between 0 and 1')
        v1 = p_a * (1.0 - p_a)
        v2 = p_b * (1.0 - p_b)
        return _checked((p_a + v1) * ((p_b + v2) * (p_c * (1.0 - p_c)) + v2 * p_c) + v1 * (p_b * p_c), p_a)


def aulin_10_parallel(p_a, p_b):
    """The gain from duplicating components, derived by symrel.

    Parameters: p_a, p_b.
    Conditions:
      p_a must lie between 0 and 1.
      p_b must lie between 0 and 1.
    """
    [p_a, p_b] = _arrays(p_a, p_b)
    with np.errstate(all="ignore"):
        _require((p_a >= 0.0) & (p_a <= 1.0), 'p_a must lie between 0 and 1')
        _require((p_b >= 0.0) & (p_b <= 1.0), 'p_b must lie between 0 and 1')
        v1 = 1.0 - p_a
        v2 = 1.0 - p_b
        return _checked(v1 * v1 * (p_b * v2) + p_a * v1 * v2, p_a)


def aulin_10_2_of_3(p_a, p_b, p_c):
    """The gain from duplicating components, derived by symrel.

    Parameters: p_a, p_b, p_c.
    Conditions:
      p_a must lie between 0 and 1.
      p_b must lie between 0 and 1.
      p_c must lie between 0 and 1.
    """
    [p_a, p_b, p_c] = _arrays(p_a, p_b, p_c)
    with np.errstate(all="ignore"):
        _require((p_a >= 0.0) & (p_a <= 1.0), 'p_a must lie between 0 and 1')
        _require((p_b >= 0.0) & (p_b <= 1.0), 'p_b must lie between 0 and 1')
        _require((p_c >= 0.0) & (p_c <= 1.0), 'p_c must lie between 0 and 1')
        v1 = 1.0 - p_a
        v2 = p_a * v1
        v3 = 1.0 - p_b
        v4 = 1.0 - p_c
        v5 = p_c * v4
        v6 = p_b * v3
        v7 = (p_a + v2) * (v3 * v3 * v5 + v6 * v4) + v1 * v1 * ((p_b + v6) * v5 + v6 * p_c)
        return _checked(v7 + v2 * (p_b * v4 + v3 * p_c), p_a)


def aulin_10_bridge(p_a, p_b, p_c, p_d, p_e):
    """The gain from duplicating components, derived by symrel.

    Parameters: p_a, p_b, p_c, p_d, p_e.
    Conditions:
      p_a must lie between 0 and 1.
      p_d must lie between 0 and 1.
      p_b must lie between 0 and 1.
      p_e must lie between 0 and 1.
      p_c must lie between 0 and 1.
    """
    [p_a, p_b, p_c, p_d, p_e] = _arrays(p_a, p_b, p_c, p_d, p_e)
    with np.errstate(all="ignore"):
        _require((p_a >= 0.0) & (p_a <= 1.0), 'p_a must lie between 0 and 1')
        _require((p_d >= 0.0) & (p_d <= 1.0), 'p_d must lie between 0 and 1')
        _require((p_b >= 0.0) & (p_b <= 1.0), 'p_b must lie between 0 and 1')
        _require((p_e >= 0.0) & (p_e <= 1.0), 'p_e must lie between 0 and 1')
        _require((p_c >= 0.0) & (p_c <= 1.0), 'p_c must lie between 0 and 1')
        v1 = 1.0 - p_a
        v2 = p_a * v1
        v3 = 1.0 - p_d
        v4 = v3 * v3
        v5 = 1.0 - p_b
        v6 = p_b * v5
        v7 = p_b + v6
        v8 = 1.0 - p_e
        v9 = p_e * v8
        v10 = v7 * v9
        v11 = 1.0 - p_c
        v12 = p_c * v11
        v13 = p_e * v11
        v14 = p_d * v3
        v15 = v4 * (v10 + v5 * v5 * ((p_e + v9) * v12 + v9 * p_c) + v6 * v13) + v14 * (p_b * v8 + v5 * (v13 + v8))
        v16 = v8 * p_c
        v17 = (p_d + v14) * (v7 * (v8 * v8 * v12 + v9 * v11) + v6 * (p_e + v16)) + v4 * (v10 + v6 * p_e)
        return _checked((p_a + v2) * v15 + v1 * v1 * (v17 + v14 * (p_b * v16)) + v2 * (p_d * (p_b * (v8 * v11) + v5) + v3 * (v5 * (p_e * p_c))), p_a)


def _arrays(*values):
    """The arguments as arrays of floats, all of one shape."""
    arrays = [np.asarray(value, dtype=float) for value in values]
    _require(all(np.isfinite(array).all() for array in arrays), "every argument must be finite")
    shape = np.broadcast_shapes(*{array.shape for array in arrays})
    return [np.broadcast_to(array, shape) for array in arrays]


def _require(test, message):
    if not np.all(test):
        raise ValueError(message)


def _checked(result, *arguments):
    """The result in the shape of the arguments. NaN stands for a value whose digits were lost."""
    if np.isnan(result).any():
        raise ArithmeticError("the formula has no value here, or none that double precision can reach")
    return (result + np.zeros(np.shape(arguments[0]) if arguments else ()))[()]


def _integrate(f, low, high, panels, *values):
    """Adaptive Clenshaw-Curtis quadrature of f(x, *values), which must vanish at both ends; else NaN."""

    def rule(n):
        k, j = np.arange(n + 1), np.arange(1, n // 2 + 1)[:, None]
        waves = np.where(2 * j == n, 1, 2) * np.cos(2 * np.pi * j * k / n) / (4 * j * j - 1)
        return (1 - waves.sum(axis=0)) * np.where(k % n == 0, 1, 2) / n

    nodes, fine, coarse = np.cos(np.pi * np.arange(33) / 32), rule(32), rule(16)
    arrays = np.broadcast_arrays(low, high, panels, *values)
    low, high, panels, *rows = (np.ravel(array) for array in arrays)

    def sample(x, owner):
        parts = (slice(start, start + 256) for start in range(0, len(x), 256))
        found = [f(x[part], *(row[owner[part], None] for row in rows)) + 0 * x[part] for part in parts]
        return np.concatenate(found)

    result = np.empty(len(low))
    for start in range(0, len(low), 256):
        points = np.arange(start, min(start + 256, len(low)))
        count = int(np.ceil(np.clip(np.nan_to_num(panels[points]).max(), 1, 2000)))
        owner = np.repeat(points, count)
        half = (high[owner] - low[owner]) / count / 2
        middle = low[owner] + half * (2 * np.tile(np.arange(count), len(points)) + 1)
        total = np.where(panels[points] <= 2000, 0.0, np.nan)
        while len(owner):
            y = sample(middle[:, None] + half[:, None] * nodes, owner) * half[:, None]
            best = (y * fine).sum(axis=1)
            size = abs(total + np.bincount(owner - start, best, len(points)))
            again = abs(best - (y[:, ::2] * coarse).sum(axis=1)) > 1e-12 * size[owner - start] + 1e-320
            hopeless = again & ((half < 1e-13) | (np.bincount(owner - start, again)[owner - start] > 2000))
            best[hopeless], again[hopeless] = np.nan, False
            total += np.bincount(owner[~again] - start, best[~again], len(points))
            owner, half = np.repeat(owner[again], 2), np.repeat(half[again], 2) / 2
            middle = np.repeat(middle[again], 2) + half * np.tile([-1, 1], len(half) // 2)
        ends = abs(sample(np.stack([low[points], high[points]], axis=1), points)).sum(axis=1)
        result[points] = np.where(ends <= 1e-12 * abs(total) + 1e-320, total, np.nan)
    return result.reshape(arrays[0].shape)
