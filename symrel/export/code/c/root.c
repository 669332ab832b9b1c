/* Where a falling function crosses zero, by bisection; NaN if it does not. */
static double symrel_root(double (*f)(double, const double *), double low, double high, const double *in)
{
    if (!(f(low, in) > 0 && f(high, in) <= 0)) return NAN;
    for (int i = 0; i < 64; i++) {
        const double middle = (low + high) / 2, y = f(middle, in);
        if (y != y) return NAN;
        if (y > 0) low = middle; else high = middle;
    }
    /* On a plateau rounding decides where the sign changes, so f must be seen to fall at every small step. */
    for (int i = -3; i < 3; i++)
        if (!(f(high + 3e-12 * i, in) > f(high + 3e-12 * (i + 1), in))) return NAN;
    return high;
}
