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
}
