function r = symrel_chain_total(table, varargin)
  % The mean total reward of a Markov chain, by the elimination of Grassmann, Taksar and Heyman.
  % The table: the size of a matrix, the rounds, the number of entries, and (row, column, weight) for each.
  % The first row is the start, the first column the reward, the second the way out, and the rest are rates.
  n = table(1); cells = reshape(table(4:end), 3, []) + 1; weights = [varargin{:}];
  given = full(sparse(cells(1, :), cells(2, :), weights(cells(3, :)), n, n));
  for pass = 1:table(2)
    m = given;
    for k = n:-1:3
      total = sum(m(k, 2:k-1));
      if ~(total > 1e-280), total = NaN; end
      m(k, 1:k-1) = m(k, 1:k-1) / total;
      from = find(m(1:k-1, k));
      m(from, 1:k-1) = m(from, 1:k-1) + m(from, k) * m(k, 1:k-1);
    end
    for k = 3:n, given(k, 1) = m(k, 1) + m(k, 3:k-1) * given(3:k-1, 1); end
  end
  r = m(1, 1);
  if ~(r < Inf), r = NaN; end
end
