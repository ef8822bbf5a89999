predicate fzn_subcircuit_reif(array[int] of var int: x, var bool: holds) =
  takt_subcircuit_reif(x, takt_first(index_set(x)), holds);
