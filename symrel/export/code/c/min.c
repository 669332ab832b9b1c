static double symrel_min(double a, double b) { return a < b || a != a ? a : b; }
