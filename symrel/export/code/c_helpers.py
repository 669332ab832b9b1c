"""The C functions that exported code may need. The loops mirror those in `runtime`."""

HELPERS = {
    "min": "static double symrel_min(double a, double b) { return a < b || a != a ? a : b; }",
    "max": "static double symrel_max(double a, double b) { return a > b || a != a ? a : b; }",
    "ndtri": """\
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
}""",
    "gammainc": """\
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
}""",
    "sweep": """\
/* A decision diagram. Its table: three sizes, (count, weight, weight) for each layer, then the children. */
static double symrel_sweep(const int *table, const double *leaves, const double *weights)
{
    const int *layer = table + 3, *first = layer + 3 * table[1], *second = first + table[2];
    double *cells = malloc(sizeof(double) * (size_t)(table[0] + table[2])), result = NAN;
    if (!cells) return NAN;
    for (int i = 0; i < table[0]; i++) cells[i] = leaves[i];
    for (int node = 0; node < table[2]; layer += 3)
        for (int i = 0; i < layer[0]; i++, node++)
            result = cells[table[0] + node] =
                weights[layer[1]] * cells[first[node]] + weights[layer[2]] * cells[second[node]];
    free(cells);
    return result;
}""",
    "integrate": """\
/* Adaptive Clenshaw-Curtis quadrature of a function that vanishes at both ends; NaN if it does not settle. */
static double symrel_integrate(double (*f)(double, const double *), double low, double high, double panels,
                               const double *in)
{
    enum { most = 6000 };
    const double pi = 3.141592653589793;
    double rule[2][33] = {{0}}, total = NAN;
    if (!(panels <= 2000)) return NAN;
    for (int r = 0, n = 32; r < 2; r++, n /= 2)
        for (int k = 0; k <= n; k++) {
            double sum = 1;
            for (int j = 1; 2 * j <= n; j++)
                sum -= (2 * j == n ? 1 : 2) * cos(2 * pi * j * k / n) / (4 * j * j - 1);
            rule[r][k << r] = sum * (k % n ? 2 : 1) / n;
        }
    struct { double middle, half, value, error; } *panel = malloc(most * sizeof *panel);
    if (!panel) return NAN;
    int count = (int)ceil(panels);
    for (int i = 0; i < count; i++) {
        panel[i].half = (high - low) / count / 2;
        panel[i].middle = low + panel[i].half * (2 * i + 1);
        panel[i].error = -1;
    }
    for (; count < most; count++) {
        double sum = 0;
        int worst = 0;
        for (int i = 0; i < count; i++) {
            if (panel[i].error < 0) {
                double fine = 0, coarse = 0;
                for (int k = 0; k <= 32; k++) {
                    const double x = panel[i].middle + panel[i].half * cos(pi * k / 32);
                    const double y = f(x, in) * panel[i].half;
                    fine += rule[0][k] * y;
                    coarse += rule[1][k] * y;
                }
                panel[i].value = fine;
                panel[i].error = fabs(fine - coarse);
            }
            sum += panel[i].value;
            if (panel[i].error > panel[worst].error) worst = i;
        }
        if (!(panel[worst].error > 1e-12 * fabs(sum) + 1e-320)) {
            total = sum;
            break;
        }
        panel[worst].half /= 2;
        panel[worst].error = -1;
        panel[count] = panel[worst];
        panel[worst].middle -= panel[worst].half;
        panel[count].middle += panel[count].half;
    }
    free(panel);
    return fabs(f(low, in)) + fabs(f(high, in)) <= 1e-12 * fabs(total) + 1e-320 ? total : NAN;
}""",
    "root": """\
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
}""",
    "series": """\
static double symrel_series(double (*f)(double, const double *), double first, double last, const double *in)
{
    double total = 0;
    if (!(last - first < 1e6)) return NAN;
    for (double j = first; j <= last; j++) total += f(j, in);
    return total;
}""",
}
