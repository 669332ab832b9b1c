/* The regularised incomplete gamma function: a series below a + 1, a continued fraction above. */
static double symrel_gammainc(double a, double x, int upper)
{
    if (!(a >= 1e-3 && a <= 1e4) || x != x) return NAN;
    if (x <= 0 || x > 1e300) return (x <= 0) == upper;
    const double front = exp(a * log(x) - x - lgamma(a));
    if (x < a + 1) {
        double term = 1 / a, sum = term;
        for (int n = 1; term > 1e-17 * sum; n++) sum += term *= x / (a + n);
        return upper ? 1 - front * sum : front * sum;
    }
    double rest = 0;
    for (int n = 150 + (int)(3 * sqrt(a)); n > 0; n--) rest = n * (a - n) / (x + 2 * n + 1 - a + rest);
    return upper ? front / (x + 1 - a + rest) : 1 - front / (x + 1 - a + rest);
}
