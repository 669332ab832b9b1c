function r = symrel_sweep(table, weights)
  [leaves, layers, first, second] = table{:};
  z = 0;
  for i = 1:numel(weights), z = zeros(size(z + weights{i})); end
  cells = [leaves(:) + z(:).'; zeros(numel(first), numel(z))];
  done = 0;
  for layer = reshape(layers, 3, [])
    part = done + (1:layer(1));
    a = weights{layer(2) + 1} + z; b = weights{layer(3) + 1} + z;
    x = cells(first(part) + 1, :); y = cells(second(part) + 1, :);
    cells(numel(leaves) + part, :) = a(:).' .* x + b(:).' .* y;
    done = done + layer(1);
  end
  r = reshape(cells(end, :), size(z));
end
