static double symrel_max(double a, double b) { return a > b || a != a ? a : b; }
