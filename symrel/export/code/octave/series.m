function total = symrel_series(f, first, last, varargin)
  if last - first < 1e6, total = sum(f(first:last, varargin{:}) + 0 * (first:last)); else, total = NaN; end
end
