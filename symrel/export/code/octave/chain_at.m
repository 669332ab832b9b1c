function r = symrel_chain_at(table, t, varargin)
  % The mean reward of a Markov chain at the time t.
  % The table: the size of a matrix, 1, the number of entries, and (row, column, weight) for each.
  % The first row is the start, the first column the reward, the second the way out, and the rest are rates.
  % A short step is summed as a series of positive terms, and then squared with its rows kept at the sum 1.
  n = table(1); cells = reshape(table(4:end), 3, []) + 1; weights = [varargin{:}];
  m = full(sparse(cells(1, :), cells(2, :), weights(cells(3, :)), n, n));
  jumps = m(2:n, 2:n) * t; leaving = sum(jumps, 2); most = max(leaving);
  if ~(most < 1e300), r = NaN; return; end
  squarings = ceil(log2(8 * max(most, n)));
  step = (jumps + diag(most - leaving)) / 2 ^ squarings;
  chances = eye(n - 1);
  for k = 12:-1:1, chances = eye(n - 1) + step * chances / k; end
  for done = 1:squarings
    chances = chances ./ sum(chances, 2);
    chances = chances * chances;
  end
  r = m(1, 2:n) * chances * m(2:n, 1);
end
