predicate fzn_subcircuit(array[int] of var int: x) =
  takt_subcircuit(x, takt_first(index_set(x)));
