function r = symrel_gammainc(a, x, upper)
  % A series below a + 1, a continued fraction above. Octave's own gammainc loses the lower tail.
  z = zeros(size(a + x)); a = a + z; x = x + z;
  r = NaN + z;
  valid = a >= 1e-3 & a <= 1e4;
  low = valid & x < a + 1; high = valid & x >= a + 1;
  x(x > 1e300) = 1e300;
  front = exp(a .* log(x) - x - gammaln(a));
  s = a(low); y = x(low); term = 1 ./ s; total = term; n = 0;
  while any(term > 1e-17 * total)
    n = n + 1; term = term .* y ./ (s + n); total = total + term;
  end
  r(low) = front(low) .* total;
  s = a(high); y = x(high); rest = 0;
  for n = 150 + floor(3 * sqrt(max(s(:)))):-1:1
    rest = n * (s - n) ./ (y + 2 * n + 1 - s + rest);
  end
  r(high) = front(high) ./ (y + 1 - s + rest);
  if upper, r(low) = 1 - r(low); else, r(high) = 1 - r(high); end
end
