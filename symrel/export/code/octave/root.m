function high = symrel_root(f, low, high, varargin)
  % Where a falling function crosses zero, by bisection; NaN if it does not.
  if ~(f(low, varargin{:}) > 0 && f(high, varargin{:}) <= 0), high = NaN; return; end
  for i = 1:64
    middle = (low + high) / 2;
    y = f(middle, varargin{:});
    if isnan(y), high = NaN; return; elseif y > 0, low = middle; else, high = middle; end
  end
  % On a plateau rounding decides where the sign changes, so f must be seen to fall at every small step.
  near = f(high + 3e-12 * (-3:3), varargin{:});
  if ~all(near(1:6) > near(2:7)), high = NaN; end
end
