predicate fzn_cumulative_opt(
  array[int] of var opt int: s, array[int] of var int: d, array[int] of var int: r,
  var int: capacity
) =
  takt_cumulative_opt([occurs(t) | t in s], [deopt(t) | t in s], d, r, capacity);
