predicate fzn_disjunctive_opt(array[int] of var opt int: s, array[int] of var int: d) =
  takt_disjunctive_opt([occurs(t) | t in s], [deopt(t) | t in s], d);
