function total = symrel_integrate(f, low, high, panels, varargin)
  % Adaptive Clenshaw-Curtis quadrature of a function that vanishes at both ends; NaN if it does not settle.
  rules = zeros(33, 2);
  for r = 1:2
    n = 32 / r; k = 0:n; j = (1:n / 2).';
    waves = (2 - (2 * j == n)) .* cos(2 * pi * j * k / n) ./ (4 * j .^ 2 - 1);
    rules(1:r:33, r) = (1 - sum(waves, 1)) .* (2 - (mod(k, n) == 0)) / n;
  end
  if ~(panels <= 2000), total = NaN; return; end
  half = (high - low) / ceil(panels) / 2;
  middle = low + half * (2 * (1:ceil(panels)).' - 1);
  total = 0;
  while ~isempty(middle)
    if half < 1e-13 || numel(middle) > 4000, total = NaN; return; end
    x = middle + half * cos(pi * (0:32) / 32);
    y = half * (f(x, varargin{:}) + 0 * x) * rules;
    again = abs(y(:, 1) - y(:, 2)) > 1e-12 * abs(total + sum(y(:, 1))) + 1e-320;
    total = total + sum(y(~again, 1));
    half = half / 2;
    middle = [middle(again) - half; middle(again) + half];
  end
  if ~(sum(abs(f([low, high], varargin{:}))) <= 1e-12 * abs(total) + 1e-320), total = NaN; end
end
