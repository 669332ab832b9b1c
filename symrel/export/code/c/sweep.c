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
}
