function x = symrel_ndtri(p)
  % erfcinv is rough far out in the tail, so Newton's method polishes it.
  q = min(p, 1 - p);
  x = -sqrt(-2 * log(2 * q));
  for i = 1:12
    tail = erfc(-x / sqrt(2)) / 2;
    x = x - log(tail ./ q) .* tail ./ (exp(-x .^ 2 / 2) / sqrt(2 * pi));
  end
  x(q < 1e-310) = -Inf;
  x(p > 0.5) = -x(p > 0.5);
end
