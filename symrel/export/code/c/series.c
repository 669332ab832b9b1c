static double symrel_series(double (*f)(double, const double *), double first, double last, const double *in)
{
    double total = 0;
    if (!(last - first < 1e6)) return NAN;
    for (double j = first; j <= last; j++) total += f(j, in);
    return total;
}
