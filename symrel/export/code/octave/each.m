function r = symrel_each(loop, f, varargin)
  % Run a loop once for each element of its arguments.
  z = 0;
  for i = 1:numel(varargin), z = zeros(size(z + varargin{i})); end
  for i = 1:numel(varargin), varargin{i} = varargin{i} + z; end
  r = arrayfun(@(varargin) loop(f, varargin{:}), varargin{:});
end
