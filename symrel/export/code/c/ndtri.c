/* The normal quantile, by Newton's method on the logarithm of the lower tail. */
static double symrel_ndtri(double p)
{
    if (p > 0.5) return -symrel_ndtri(1 - p);
    if (p < 1e-310) return p < 0 ? NAN : -INFINITY;
    double x = -sqrt(-2 * log(2 * p));
    for (int i = 0; i < 12; i++) {
        const double tail = erfc(-x / sqrt(2.0)) / 2;
        x -= log(tail / p) * tail / (exp(-x * x / 2) * 0.3989422804014327);
    }
    return x;
}
