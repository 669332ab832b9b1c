/* The mean total reward of a Markov chain, by the elimination of Grassmann, Taksar and Heyman.
 * Its table: the size of a matrix, the rounds, the number of entries, and (row, column, weight) for each.
 * Row 0 is the start, column 0 the reward, column 1 the way out, and the rest are the rates. */
static double symrel_chain_total(const int *table, const double *weights)
{
    const size_t size = (size_t)table[0];
    double *matrix = malloc(sizeof(double) * size * (size + 1)), result = NAN;
    if (!matrix) return NAN;
    double *totals = matrix + size * size;
    for (int round = 0; round < table[1]; round++) {
        for (size_t i = 0; i < size * size; i++) matrix[i] = 0;
        for (const int *cell = table + 3; cell < table + 3 + 3 * table[2]; cell += 3)
            matrix[(size_t)cell[0] * size + (size_t)cell[1]] += weights[cell[2]];
        for (size_t k = 2; round && k < size; k++) matrix[k * size] = totals[k];
        for (size_t k = size - 1; k > 1; k--) {
            double *row = matrix + k * size, total = 0;
            for (size_t j = 1; j < k; j++) total += row[j];
            for (size_t j = 0; j < k; j++) row[j] /= total > 1e-280 ? total : NAN;
            for (size_t i = 0; i < k; i++)
                for (size_t j = 0; matrix[i * size + k] != 0 && j < k; j++)
                    matrix[i * size + j] += matrix[i * size + k] * row[j];
        }
        for (size_t k = 2; k < size; k++) {
            totals[k] = matrix[k * size];
            for (size_t j = 2; j < k; j++) totals[k] += matrix[k * size + j] * totals[j];
        }
        result = matrix[0];
    }
    free(matrix);
    return result < INFINITY ? result : NAN;
}
