/* Out = a times b, for square matrices of the size n. */
static void symrel_chain_product(size_t n, const double *a, const double *b, double *out)
{
    for (size_t i = 0; i < n * n; i++) out[i] = 0;
    for (size_t i = 0; i < n; i++)
        for (size_t k = 0; k < n; k++)
            for (size_t j = 0; j < n; j++) out[i * n + j] += a[i * n + k] * b[k * n + j];
}

/* The mean reward of a Markov chain at the time values[0]; the other values are the weights.
 * Its table: the size of a matrix, 1, the number of entries, and (row, column, weight) for each.
 * Row 0 is the start, column 0 the reward, column 1 the way out, and the rest are the rates.
 * A short step is summed as a series of positive terms, and then squared with its rows kept at the sum 1. */
static double symrel_chain_at(const int *table, const double *values)
{
    const size_t n = (size_t)table[0] - 1;
    double *step = malloc(sizeof(double) * 3 * n * (n + 1)), most = 0, result = 0;
    if (!step) return NAN;
    double *chances = step + n * n, *next = chances + n * n;
    double *start = next + n * n, *rewards = start + n, *leaving = rewards + n;
    for (size_t i = 0; i < 3 * n * (n + 1); i++) step[i] = 0;
    for (const int *cell = table + 3; cell < table + 3 + 3 * table[2]; cell += 3) {
        const double weight = values[cell[2] + 1];
        if (cell[0] == 0) start[cell[1] - 1] += weight;
        else if (cell[1] == 0) rewards[cell[0] - 1] += weight;
        else {
            step[(size_t)(cell[0] - 1) * n + (size_t)(cell[1] - 1)] += weight * values[0];
            most = fmax(most, leaving[cell[0] - 1] += weight * values[0]);
        }
    }
    const int squarings = most < 1e300 ? (int)ceil(log2(8 * fmax(most, table[0]))) : 0;
    for (size_t i = 0; i < n; i++) step[i * n + i] = most - leaving[i], chances[i * n + i] = 1;
    for (size_t i = 0; i < n * n; i++) step[i] = ldexp(step[i], -squarings);
    for (int k = 12; k > 0; k--) {
        symrel_chain_product(n, step, chances, next);
        for (size_t i = 0; i < n * n; i++) chances[i] = (i % (n + 1) == 0) + next[i] / k;
    }
    for (int done = 0; done < squarings; done++) {
        for (size_t i = 0; i < n; i++) {
            double sum = 0;
            for (size_t j = 0; j < n; j++) sum += chances[i * n + j];
            for (size_t j = 0; j < n; j++) next[i * n + j] = chances[i * n + j] / sum;
        }
        symrel_chain_product(n, next, next, chances);
    }
    for (size_t i = 0; i < n * n; i++) result += start[i / n] * chances[i] * rewards[i % n];
    free(step);
    return squarings ? result : NAN;
}
