function r = symrel_pick(test, x, y)
  z = zeros(size(test + x + y));
  test = test | z; x = x + z; r = y + z;
  r(test) = x(test);
end
